# snakemake --profile workflow/profiles/slurm
# Needs the extra `cluster`. Threads, memory and run time come from the rules.
__use_yte__: true
__definitions__:
  - import re, subprocess
  - slurm = dict(re.findall(r"(\w+) += (\S+)", subprocess.getoutput("scontrol show config")))

executor: slurm
jobs: 10
latency-wait: 60
# Most jobs take seconds, and the executor would first look at them after 40.
slurm-init-seconds-before-status-checks: 10
# With sacct, its default, it waits for ever if there is no accounting or a job is cancelled.
slurm-status-command: squeue
# But it looks up to 180 s apart, and squeue forgets a job MinJobAge seconds after its end.
?if "slurmdbd" in slurm.get("AccountingStorageType", "") and int(slurm["MinJobAge"]) <= 180:
  slurm-status-command: sacct
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
