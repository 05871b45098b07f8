/* What a task will cost, for a dry run. */
#ifndef PARALLEL_ESTIMATE_H
#define PARALLEL_ESTIMATE_H

#include "parallel/loop.h"

/* Times batches spread over the rows from `first` to `end`, for about a second in all. */
emribank_status estimate_row_cost(const loop_task *task, uint64_t first, uint64_t end,
                                  double *seconds, emribank_error *error);

/* Times the run's shard of a task, and prints the estimate. */
emribank_status estimate_task(const run_state *run, const loop_task *task, emribank_error *error);

#endif
