/* One run of a parallel command: its output, its vector width and requests to stop.
 *
 * A command calls run_begin, prepares its task, hands that to loop_run, and calls run_end. */
#ifndef PARALLEL_RUN_H
#define PARALLEL_RUN_H

#include "parallel/report.h"
#include "parallel/team.h"
#include "store/output.h"
#include "store/rows.h"

typedef struct {
    const char *output; /* may be NULL in a dry run */
    bool force, resume, dry_run;
    bool only_copies;       /* so the vector width does not matter */
    uint64_t shard, shards; /* 0 of 1 for the whole job */
} run_options;

typedef struct {
    run_options options;
    output_file output; /* named on every rank, and locked by the root */
} run_state;

/* Collective. Locks the output, refuses one that is in the way, and makes every rank use the same
 * vector width: the narrowest among them, or that of the file being resumed. So call it before
 * making any object of the library. A dry run touches no file. Call run_end even if it fails. */
emribank_status run_begin(run_state *run, const run_options *options, emribank_error *error);
void run_end(run_state *run);

shard_extent shard_of(const run_options *options, uint64_t rows);

/* FILE.suffix, for state that a task keeps beside the output and deletes when it is done. The lock
 * covers it. Returns `path`. */
char *run_side_path(const run_state *run, const char *suffix, char path[OUTPUT_PATH_BYTES]);

/* From now on SIGUSR1, SIGTERM and SIGINT only ask the run to stop. */
void stop_listen(void);

/* Whether this rank has been asked. Long work outside the loop polls team_any(stop_requested()) at
 * least every second, saves its state, and returns stop_now(error), which makes the program exit
 * with status 75 and print the command that continues it. */
bool stop_requested(void);
emribank_status stop_now(emribank_error *error);
bool stop_happened(void);

/* Not collective. Ends this rank's work if it has been asked to stop; follow with agree_or_stop. */
static inline emribank_status stop_if_asked(emribank_error *error) {
    return stop_requested() ? stop_now(error) : EMRIBANK_OK;
}

/* Collective. team_agree, except that every rank stops if any has been asked to. */
static inline emribank_status agree_or_stop(emribank_status status, emribank_error *error) {
    emribank_status agreed =
        team_any(stop_requested()) ? stop_now(error) : team_agree(status, error);
    return agreed == EMRIBANK_OK ? status : agreed;
}

#endif
