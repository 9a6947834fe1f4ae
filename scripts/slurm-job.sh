#!/usr/bin/env bash
# A study that outlasts its time limit: sbatch scripts/slurm-job.sh STUDY.ini RESULTS.h5
# Five minutes before the limit it saves and requeues itself. Set the resources for your cluster.
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
study=${1:?give a study file} results=${2:?give a results file}

if [[ -e $results ]]; then
  srun gyromap resume "$results" &
else
  srun gyromap run "$study" --output "$results" &
fi
step=$!

# This signals the job's tasks, and not this script.
trap 'scancel --signal=TERM "$SLURM_JOB_ID"' USR1
while true; do
  wait "$step"
  status=$?
  # A trapped signal ends the wait early, with 128 plus its number.
  ((status == 128 + $(kill -l USR1))) || break
done
if ((status == 3)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
