"""Numerics that several solvers share.

- Constraints: `rows`, `presolve`, `constant_trace`, `gram` and `sparse_factor`.
- Symmetric matrices and eigenvalues: `packed`, `eigen`, `entropy` and `spectrum`.
- First-order methods: `first_order`, `balance` and `simplex`.
- Factors X = RR' with a fixed diagonal: `diagonal_form`, `constraints`, `factors` and `curvature`; `mixing` with its
  parts `mixing_kernels`, `momentum`, `border`, `softening` and `band`; and `augmented` with `trust_region`.
- Vector registers in compiled loops: `lanes`. BLAS threads: `threads`.
"""
