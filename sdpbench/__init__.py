"""Verified benchmarks and fast solvers for semidefinite programming."""
