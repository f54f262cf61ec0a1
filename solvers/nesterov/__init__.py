"""Yu. Nesterov, Smoothing technique and its applications in semidefinite optimization, CORE DP 2004/73."""
