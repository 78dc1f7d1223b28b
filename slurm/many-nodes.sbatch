#!/bin/bash
# MPI ranks with threads over many nodes. It needs a build with --features mpi.
#
#   sbatch slurm/many-nodes.sbatch SCAN.toml [options of thermscan scan]
#
# Two minutes before the time limit the scan stops cleanly. The job then requeues itself, and
# resumes until the scan is done. Options of sbatch change the size: --nodes=16, --time=12:00:00.
# In a job array, %a in an argument stands for the number of the task.

#SBATCH --job-name=thermscan
##SBATCH --account=YOUR_ACCOUNT
##SBATCH --partition=YOUR_PARTITION
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# module load ...    # the MPI and HDF5 that thermscan was built with; the conda build needs none

set -u
most_restarts=100
stopped=75

job=$SLURM_JOB_ID
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    # One task of an array has the number of the whole array, so it is named by both.
    job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"
fi

program=${THERMSCAN:-thermscan}
# Open MPI starts through PMIx. MPICH and its relatives start through PMI-2, unless they have PMIx.
libraries=$(ldd "$(command -v "$program")" 2>&1)
interface=pmix
if [[ $libraries =~ libmpi\.so\.12|libmpich && ! $libraries =~ libpmix ]]; then
    interface=pmi2
fi

if [ -n "${SLURM_CPUS_PER_TASK:-}" ]; then
    # From Slurm 22.05 until 23.11, srun does not take --cpus-per-task from the job.
    cpus=--cpus-per-task=$SLURM_CPUS_PER_TASK
else
    # The ranks of a node see all of its cores and divide them, so nodes may differ in size.
    cpus=--cpu-bind=none
fi

# With KillOnBadExit, the first rank to exit with 75 would have the others killed, and their status
# would hide its own. --wait ends the job instead if a rank dies alone.
srun --mpi="${SLURM_MPI_TYPE:-$interface}" "$cpus" --kill-on-bad-exit=0 --wait=30 \
    "$program" scan --resume "$@"
status=$?
[ "$status" -eq "$stopped" ] || exit "$status"

# scancel stops the scan in the same way, and a cancelled job must stay cancelled.
[ "$(squeue --noheader --jobs="$job" --format=%T)" = RUNNING ] || exit "$status"
if [ "${SLURM_RESTART_COUNT:-0}" -ge "$most_restarts" ]; then
    echo "not done after $most_restarts restarts: submit the job again to go on" >&2
    exit "$status"
fi
echo "requeueing job $job" >&2
scontrol requeue "$job"
