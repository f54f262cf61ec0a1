title: Infeasible problems
summary: Which solvers prove that a problem has no solution, and which report one all the same.
grids:
  liu-pataki:
    tol: 1.0e-6
    quick:
      solvers: [auto, csdp]
      time_limit: 3
      instances: [{files: "liu-pataki/*_10_10_1.mat"}]
    paper:
      solvers: [auto, interior-point, csdp, dsdp, sdpa, sedumi, sdpt3, cvxopt, clarabel, scs]
      time_limit: 10
      set: liu-pataki
