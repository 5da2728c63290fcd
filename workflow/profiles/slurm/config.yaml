# gtep study FILE --profile slurm, or the path of an edited copy of this folder.
# The rules ask for threads, memory and run time by the size of each model.
executor: slurm
jobs: 50
retries: 2  # Each asks for twice the memory and time, and resumes from the checkpoint.
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
# slurm-status-command: squeue  # Where the cluster has no accounting database for sacct.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# set-resources:  # Each solve on 8 MPI ranks, as --ranks 8 does. Give srun any options that it needs.
#   solve:
#     mpi: srun
#     tasks: 8
