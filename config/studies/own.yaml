title: Your comparison
summary: The solvers and instances of your configuration, each solver on each instance at each tolerance.
grids: {}   # the grid `own` is made from the configuration's `instances`, `solvers` and `tol`
