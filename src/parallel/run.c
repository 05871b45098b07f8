#include "parallel/run.h"

#include "store/reader.h"
#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static volatile sig_atomic_t stop_signal;
static bool has_stopped;

static void note_signal(int number) {
    stop_signal = number;
}

void stop_listen(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

bool stop_requested(void) {
    return stop_signal != 0;
}

emribank_status stop_now(emribank_error *error) {
    has_stopped = true;
    return FAIL(error, EMRIBANK_FAILED, "stopped on request");
}

bool stop_happened(void) {
    return has_stopped;
}

/* Open MPI makes FILE.partial-JOB-PID.lock and FILE.partial.locktest.RANK, which a kill leaves. */
static void remove_leftovers(const output_file *output) {
    char folder[OUTPUT_PATH_BYTES];
    const char *slash = strrchr(output->partial, '/'), *name = slash ? slash + 1 : output->partial;
    DIR *listing = opendir(folder_of(output->path, folder));
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (strncmp(entry->d_name, name, strlen(name)) != 0)
            continue;
        const char *rest = entry->d_name + strlen(name);
        if ((rest[0] == '-' && strcmp(rest + strspn(rest, "-0123456789"), ".lock") == 0) ||
            strncmp(rest, ".locktest.", strlen(".locktest.")) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

static emribank_status claim_output(run_state *run, emribank_error *error) {
    output_file *output = &run->output;
    TRY(output_lock(output, error));
    if (path_exists(output->partial))
        remove_leftovers(output);
    if (run->options.force)
        return EMRIBANK_OK;
    if (path_exists(output->path) && !run->options.resume)
        return FAIL(error, EMRIBANK_INVALID, "%s exists; pass --force to replace it", output->path);
    if (path_exists(output->partial) && !run->options.resume)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s holds an unfinished run; pass --resume to continue it, or --force to start "
                    "again",
                    output->partial);
    return EMRIBANK_OK;
}

/* Narrows `width` to that of the rows already written. The loop reports a file it cannot read. */
static emribank_status width_to_resume(const run_state *run, uint64_t *width,
                                       emribank_error *error) {
    file_reader *file;
    if (!run->options.resume || run->options.dry_run ||
        reader_open_any(run->output.partial, &file, NULL) != EMRIBANK_OK)
        return EMRIBANK_OK;
    const char *recorded = layout_text(&file->layout, "simd");
    emribank_simd simd = EMRIBANK_SIMD_PORTABLE;
    while (recorded && emribank_simd_name(simd) && strcmp(recorded, emribank_simd_name(simd)) != 0)
        simd++;
    bool known = recorded && emribank_simd_name(simd);
    reader_close(file);
    if (known && simd > *width)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s was begun with %s instructions, and these ranks have only %s, which round "
                    "differently; resume on the first kind of node, or start again with --force "
                    "and without --resume (EMRIBANK_SIMD=%s suits both kinds)",
                    run->output.partial, emribank_simd_name(simd), emribank_simd_name(*width),
                    emribank_simd_name(*width));
    if (known)
        *width = simd;
    return EMRIBANK_OK;
}

static emribank_status agree_on_width(const run_state *run, emribank_error *error) {
    uint64_t width = emribank_simd_active();
    team_least(&width, 1);
    TRY_ROOT(width_to_resume(run, &width, error), error);
    team_broadcast(&width, sizeof width);
    bool ok = setenv("EMRIBANK_SIMD", emribank_simd_name(width), 1) == 0;
    return team_agree(ok ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
}

emribank_status run_begin(run_state *run, const run_options *options, emribank_error *error) {
    *run = (run_state){.options = *options};
    if (!options->output && !options->dry_run)
        return FAIL(error, EMRIBANK_INVALID, "there is no output; name one with -o FILE");
    if (options->output)
        TRY_ALL(output_name(&run->output, options->output, options->force, error), error);
    if (!options->dry_run)
        TRY_ROOT(claim_output(run, error), error);
    return options->only_copies ? EMRIBANK_OK : agree_on_width(run, error);
}

void run_end(run_state *run) {
    output_release(&run->output, false);
}

char *run_side_path(const run_state *run, const char *suffix, char path[OUTPUT_PATH_BYTES]) {
    snprintf(path, OUTPUT_PATH_BYTES, "%.*s.%s", MAX_PATH_BYTES, run->output.path, suffix);
    return path;
}

shard_extent shard_of(const run_options *options, uint64_t rows) {
    uint64_t first = share_start(rows, options->shard, options->shards);
    uint64_t end = share_start(rows, options->shard + 1, options->shards);
    return (shard_extent){options->shard, options->shards, first, end - first};
}
