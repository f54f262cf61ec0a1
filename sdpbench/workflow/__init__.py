"""The Snakemake workflow: configuration, the plan of runs, and the jobs that the rules call."""
