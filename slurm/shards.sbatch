#!/bin/bash
# Runs one emribank command as a job array, a shard to each task, and merges the shards when all are
# whole. Every task, and the merge, requeues itself at its time limit as run.sbatch does.
#
#     sbatch --account=A --partition=P --array=0-15 slurm/shards.sbatch generate job.ini [OPTION...]
#
# For an output bank.h5 the shards are bank.K-of-16.h5, and they are kept. If a task fails, submit
# the same line again: shards that are whole cost only their check.
#
#SBATCH --job-name=emribank-shard
#SBATCH --array=0-7
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# SLURM runs a copy of this script, but knows where the original lies.
: "${SLURM_ARRAY_JOB_ID:?submit this script with sbatch}"
original=$(squeue --noheader --jobs="${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" --format=%o)
here=${EMRIBANK_SLURM:-$(dirname "${original%%.sbatch*}")}
# shellcheck source=slurm/common.sh
source "$here/common.sh" || exit 2

shards=$SLURM_ARRAY_TASK_COUNT
((SLURM_ARRAY_TASK_MIN == 0 && SLURM_ARRAY_TASK_MAX == shards - 1)) ||
    refuse "the array must run from 0 without gaps, as in --array=0-15"

read_command "$@"

shard_file() {
    local stem=$output
    [[ ${output##*/} == *.* ]] && stem=${output%.*}
    printf '%s' "$stem.$1-of-$shards${output#"$stem"}"
}

# The merge gets the account, partition, time limit and ranks of one task, and nothing else of it.
submit_merge() {
    local name=emribank-merge-$SLURM_ARRAY_JOB_ID parts=() options shard variable
    [[ -z $(squeue --noheader --name="$name") ]] || return 0
    for ((shard = 0; shard < shards; shard++)); do
        parts+=("$(shard_file "$shard")")
    done
    options=(--job-name="$name" --dependency="afterok:$SLURM_ARRAY_JOB_ID" --kill-on-invalid-dep=yes
        --partition="$SLURM_JOB_PARTITION" --nodes="$SLURM_JOB_NUM_NODES" --ntasks="$(count_ranks)"
        --time="$(squeue --noheader --jobs="$job" --format=%l)"
        ${SLURM_JOB_ACCOUNT:+--account="$SLURM_JOB_ACCOUNT"} ${SLURM_JOB_QOS:+--qos="$SLURM_JOB_QOS"})
    (
        for variable in "${!SLURM_@}"; do
            [[ $variable == SLURM_CONF* ]] || unset "$variable"
        done
        EMRIBANK_SLURM=$here sbatch "${options[@]}" "$here/run.sbatch" \
            merge -o "$output" ${force[@]+"${force[@]}"} "${parts[@]}"
    )
}

if ((SLURM_ARRAY_TASK_ID == 0)); then
    submit_merge || say "the merge could not be submitted; run emribank merge when the shards are whole"
fi
command+=(--shard "$SLURM_ARRAY_TASK_ID/$shards")
run_until_done "$(shard_file "$SLURM_ARRAY_TASK_ID")"
