title: SDPLIB
summary: The solvers on the standard library of test problems, checked against its published optimal values.
grids:
  sdplib:
    solvers: all
    tol: 1.0e-6
    time_limit: 20
    quick:
      solvers: [auto, interior-point, csdp, dsdp, sdpa, cvxopt, clarabel, scs]
      time_limit: 3
      instances:
        - {files: sdplib/control1.dat-s}
        - {files: sdplib/infp1.dat-s}
        - {files: sdplib/mcp100.dat-s}
        - {files: sdplib/theta1.dat-s}
        - {files: sdplib/truss4.dat-s}
    paper:
      certify: true
      instances:
        - {files: "sdplib/*.dat-s"}
  specialised:
    solvers: [low-rank, boundary-point]
    tol: 1.0e-6
    time_limit: 3
    quick:
      instances:
        - {files: sdplib/mcp100.dat-s}
        - {files: sdplib/theta1.dat-s}
  doubtful:   # the smallest problem whose published value is in doubt
    solvers: [interior-point]
    tol: 1.0e-6
    time_limit: 10
    certify: true
    quick:
      instances:
        - {files: sdplib/qap10.dat-s}
