#!/bin/bash
# Runs one emribank command on any number of nodes. Two minutes before its time limit it stops
# cleanly and requeues itself, until the output is whole.
#
#     sbatch --account=A --partition=P --nodes=4 slurm/run.sbatch generate job.ini [OPTION...]
#
# The command is generate, dephase, verify, search or merge. Its --dry-run suggests nodes and time.
#
#SBATCH --job-name=emribank
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# SLURM runs a copy of this script, but knows where the original lies.
: "${SLURM_JOB_ID:?submit this script with sbatch}"
original=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
here=${EMRIBANK_SLURM:-$(dirname "${original%%.sbatch*}")}
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 2

read_command "$@"
run_until_done "$output"
