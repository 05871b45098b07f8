/* Joining files: the shards of any one job, or banks of one model. */
#ifndef TASK_MERGE_H
#define TASK_MERGE_H

#include "parallel/run.h"

/* Collective. Shards, in any order, give the very file that one run would have made. Banks are
 * joined in the order given, less their repeats and any row with one of `drop_flags`. */
emribank_status merge_files(run_state *run, const char *const *paths, size_t count,
                            unsigned drop_flags, emribank_error *error);

#endif
