# Needs the SLURM executor plugin (the `slurm` extra). Each rule declares its own threads, memory
# and run time. Copy this folder to add your account and partition.
executor: slurm
jobs: 100
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
slurm-status-command: squeue # sacct would wait for ever on a cluster that keeps no accounts
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
