/* What an earlier run has left under the output's names. The loop would find it too, but only after
 * the placing. */
#ifndef TASK_COVER_EARLIER_H
#define TASK_COVER_EARLIER_H

#include "job/job.h"
#include "parallel/run.h"

/* Collective. Under --resume, sets *is_whole if the job's bank is there already, and refuses the
 * files of another job. */
emribank_status find_earlier_bank(const run_state *run, const job_spec *job, bool *is_whole,
                                  emribank_error *error);

#endif
