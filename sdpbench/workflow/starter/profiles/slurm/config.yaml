# snakemake --profile profiles/slurm
# Each run declares its own threads, memory and run time. Add your site's account and partition below.
executor: slurm
jobs: 100                # SLURM jobs at once
cores: 2                 # the most that one SLURM job asks for; raise it for runs with more threads
group-components:
  short: 20              # runs with a time limit of at most a minute share a job, this many at a time
latency-wait: 60         # seconds for a row to show on a shared file system
# default-resources:
#   slurm_account: my-account
#   slurm_partition: one-kind-of-cpu
