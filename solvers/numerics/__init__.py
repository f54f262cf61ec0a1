"""Numerics that several solvers share."""
