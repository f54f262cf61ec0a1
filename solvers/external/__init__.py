"""Adapters for other people's solvers."""
