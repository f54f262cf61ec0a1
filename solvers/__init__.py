"""The bundled solvers. `sdpbench.catalog` finds each by name and imports only the one asked for."""
