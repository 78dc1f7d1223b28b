#!/bin/bash
# One process with a thread on every core of a node. Either build of thermscan will do.
#
#   sbatch slurm/one-node.sbatch SCAN.toml [options of thermscan scan]
#
# If the time runs out, the scan stops cleanly; submit the same line again to continue.
# In a job array, %a in an argument stands for the number of the task.

#SBATCH --job-name=thermscan
##SBATCH --account=YOUR_ACCOUNT
##SBATCH --partition=YOUR_PARTITION
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --open-mode=append

# module load ...

set -u
[ -z "${SLURM_ARRAY_TASK_ID:-}" ] || set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"
# From Slurm 22.05 until 23.11, srun does not take --cpus-per-task from the job.
exec srun --ntasks=1 --cpus-per-task="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" \
    "${THERMSCAN:-thermscan}" scan --resume "$@"
