/* What a cover will cost, and how to make a smaller one. Nothing here is collective. */
#ifndef TASK_COVER_ESTIMATE_H
#define TASK_COVER_ESTIMATE_H

#include "job/job.h"
#include "parallel/run.h"
#include "task/cover/space.h"

/* Refuses more templates than the job allows, and says how far a shorter duration or narrower
 * ranges would bring them down. */
emribank_status cover_check_limit(const job_spec *job, const cover_request *request,
                                  double expected, emribank_error *error);

/* The report of a dry run. `old_rows` are those of start_from. */
emribank_status cover_print_estimate(const run_state *run, const job_spec *job, cover_space *space,
                                     double expected, uint64_t old_rows, emribank_error *error);

#endif
