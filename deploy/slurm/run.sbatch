#!/bin/bash
# One run in one job. If time runs short, it saves a checkpoint and exits with status 75.
#
#   sbatch --ntasks=64 --time=2:00:00 run.sbatch CASE [flags of amrns-mpi run]
#
# AMRNS names the binary. LAUNCHER gets the rank count appended.
#SBATCH --job-name=amrns
#SBATCH --ntasks=2
#SBATCH --time=1:00:00
#SBATCH --signal=USR1@300
#SBATCH --no-requeue
set -euo pipefail

read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix -n}"
# When one rank ends, srun gives the others a minute rather than for ever, or no time at all.
export SLURM_WAIT=60 SLURM_KILL_BAD_EXIT=0

exec "${launcher[@]}" "$SLURM_NTASKS" "${AMRNS:-amrns-mpi}" run "$@"
