/* The middle of the loop: computing and writing rows, round after round. */
#ifndef PARALLEL_ROUNDS_H
#define PARALLEL_ROUNDS_H

#include "parallel/loop.h"
#include "store/partial.h"

/* Collective. Fills FILE.partial from row *rows_done to its end, and syncs it. After a stop or a
 * failure, *rows_done and the root's record say how far it came. */
emribank_status rounds_run(const run_state *run, const loop_task *task, const shard_extent *extent,
                           const progress_record *record, uint64_t *rows_done,
                           emribank_error *error);

#endif
