"""Running a solver: in this process, or isolated under limits."""
