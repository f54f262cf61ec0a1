"""The default configuration, its schema and the studies' grids."""
