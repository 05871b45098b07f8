/* The one parallel loop. A task gives it a layout and a function of a batch of rows. It shares out
 * the rows by their cost, writes them collectively, reports progress, stops and resumes, reads
 * everything back, and gives the file its name. `merge` joins the shards of any task. */
#ifndef PARALLEL_LOOP_H
#define PARALLEL_LOOP_H

#include "parallel/run.h"
#include "store/rows.h"

typedef struct {
    /* The same on every rank, for the whole job whatever the shard. */
    const file_layout *layout;
    const char *things; /* what a row is, in the plural: "templates" */
    void *context;

    /* Fills every column of rows->count rows from rows->first. Not collective. A row's bits must
     * not depend on which others come with it. Batches hold from one row to about a thousand, as
     * many as take some tens of milliseconds, and do not always come in rising order. */
    emribank_status (*compute)(void *context, const row_batch *rows, emribank_error *error);

    /* May be NULL. Sees each row of the finished file once, on some rank, as it is read back: also
     * rows from earlier runs, and those of a file that --resume finds whole. Tally here, and
     * combine the ranks' tallies after loop_run for a summary. */
    void (*review)(void *context, const row_batch *rows);

    /* For a dry run: core-seconds that the task spends before the loop. */
    double setup_seconds;
} loop_task;

/* Collective. Success means that the file is whole under its name.
 *
 * In a dry run it only times `compute` on the root for about a second, and prints the estimate. */
emribank_status loop_run(run_state *run, const loop_task *task, emribank_error *error);

/* Prints the rows, file size, core-hours and suggested nodes and time of a dry run, on the root,
 * for a task that estimates its own cost. `core_seconds` is for all the layout's rows. */
void loop_print_estimate(const run_state *run, const file_layout *layout, double core_seconds);

#endif
