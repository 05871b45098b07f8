# shellcheck shell=bash
# What run.sbatch and shards.sbatch share. Nothing here depends on the cluster: see site.sh.

say() {
    printf '%s: %s\n' "${SLURM_JOB_NAME:-emribank}" "$*" >&2
}

refuse() {
    say "$@"
    exit 2
}

program=emribank launcher=(mpirun) max_requeues=0
# Module systems do not expect set -u.
set +u
# shellcheck source=slurm/site.sh
source "${EMRIBANK_SITE:-${here:?}/site.sh}"
set -u
command -v "$program" >/dev/null || refuse "cannot find $program; name it in $here/site.sh"

# The bare number of an array's last task would stand for the whole array.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}}
job=${job:-$SLURM_JOB_ID}

# The ranks that were asked for, or else one for each processor, which SLURM lists as 64(x3),32.
count_ranks() {
    local groups group nodes total=0
    IFS=, read -ra groups <<<"$SLURM_JOB_CPUS_PER_NODE"
    for group in "${groups[@]}"; do
        nodes=1
        [[ $group =~ \(x([0-9]+)\) ]] && nodes=${BASH_REMATCH[1]}
        total=$((total + ${group%%[!0-9]*} * nodes))
    done
    [[ -n ${SLURM_NTASKS_PER_NODE:-} ]] && total=$((SLURM_NTASKS_PER_NODE * SLURM_JOB_NUM_NODES))
    echo "${SLURM_NTASKS:-$total}"
}

# SLURM warns this shell of the time limit with SIGUSR1, and the launcher passes it to the ranks.
warned='' launcher_pid=''
pass_warning_on() {
    warned=$SECONDS
    [[ -z $launcher_pid ]] || kill -USR1 "$launcher_pid" 2>/dev/null
}
trap pass_warning_on USR1

# Runs the program on every rank, and has its status.
launch() {
    local status ranks
    ranks=$(count_ranks)
    [[ -z $warned ]] || return 75
    "${launcher[@]}" -n "$ranks" "$program" "$@" &
    launcher_pid=$!
    # The warning ends this wait early, and a later wait still gives the status.
    [[ -n $warned ]] || wait "$launcher_pid"
    while kill -0 "$launcher_pid" 2>/dev/null; do
        # A job that reaches its limit is not requeued, whereas a kill costs only seconds of work.
        ((SECONDS - ${warned:-SECONDS} < 90)) || return 75
        sleep 0.2
    done
    wait "$launcher_pid"
    status=$?
    launcher_pid=''
    # Ranks that are still starting die of the warning, with nothing lost.
    [[ -n $warned ]] && ((status > 128)) && return 75
    return "$status"
}

requeue() {
    # scancel stops the program in the same way, and a requeue would undo it.
    [[ $(squeue --noheader --jobs="$job" --format=%T) == RUNNING ]] || return
    if ((${SLURM_RESTART_COUNT:-0} >= max_requeues)); then
        say "stopped after $max_requeues requeues; submit it again to continue"
    elif say "requeueing job $job to continue" && ! scontrol requeue "$job"; then
        say "this cluster refuses to requeue; submit the job again to continue"
    fi
}

# Sets `output` and `force` from the script's arguments, and `command` to the rest of them.
read_command() {
    (($# >= 2)) || refuse "usage: sbatch [OPTION...] SCRIPT COMMAND FILE [OPTION...]"
    command=() output='' force=()
    while (($#)); do
        case $1 in
        -o | --output) output=${2:-} && shift ;;
        --output=*) output=${1#*=} ;;
        -o*) output=${1#-o} ;;
        --force) force=(--force) ;;
        --resume) ;;
        --dry-run) refuse "a dry run needs no batch job: run emribank itself" ;;
        *) command+=("$1") ;;
        esac
        shift
    done
    if [[ -z $output ]]; then
        output=$("${launcher[@]}" -n 1 "$program" "${command[@]}" --dry-run) || exit
        output=$(sed -n 's/^output: //p' <<<"$output")
    fi
    [[ -n $output ]] || refuse "the job names no output; pass -o FILE"
    [[ $output == /* || $output == ./* ]] || output=./$output
}

# Continues `command` towards the file $1, and ends this job: done, failed or queued again.
run_until_done() {
    launch "${command[@]}" ${force[@]+"${force[@]}"} --resume -o "$1"
    local status=$?
    ((status == 75)) && requeue
    # srun can exit 0 when no rank could be started.
    if ((status == 0)) && [[ ! -e $1 ]]; then
        say "${launcher[0]} reported success, but there is no $1; submit the job again"
        status=1
    fi
    exit "$status"
}
