/* The options of the commands that run on the parallel loop. */
#ifndef CLI_JOB_ARGUMENTS_H
#define CLI_JOB_ARGUMENTS_H

#include "cli/command.h"
#include "job/job.h"
#include "parallel/run.h"

typedef emribank_status run_work_function(run_state *run, const arguments *args,
                                          emribank_error *error);
typedef emribank_status job_work_function(run_state *run, job_spec *job, emribank_error *error);

/* TAKES_RUN; collective. Begins a run from -o, --force, --resume, --shard and --dry-run, calls
 * `work` and ends the run. It refuses an output that is one of the operands. */
emribank_status with_run(const arguments *args, run_work_function *work, emribank_error *error);

/* The same for work that computes nothing, and so may be resumed on any kind of processor. */
emribank_status with_copying_run(const arguments *args, run_work_function *work,
                                 emribank_error *error);

/* TAKES_JOB; collective. Likewise, after the root has read the job and sent it to every rank. The
 * output is -o, or else the job's own, which for a shard becomes NAME.K-of-N.h5. */
emribank_status with_job(const arguments *args, job_purpose purpose, job_work_function *work,
                         emribank_error *error);

#endif
