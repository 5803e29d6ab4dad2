# snakemake --profile workflow/profiles/slurm
# Needs the extra `cluster`. Threads, memory and run time come from the rules.
executor: slurm
jobs: 10
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
