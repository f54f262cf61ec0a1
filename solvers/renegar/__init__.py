"""J. Renegar, Efficient first-order methods for linear programming and semidefinite programming, 2014.

After scaling, the start is I and a point is I - D, with D in a subspace. The paper maximises lmin(I - D) on a level
set of the objective; this package minimises lmax(D) = 1 - lmin(I - D). The radial projection Z is then D / lmax(D).
"""
