/* Building a bank: a template for each point of a source. */
#ifndef TASK_GENERATE_H
#define TASK_GENERATE_H

#include "task/points.h"

/* Collective. Builds the bank of any job, or prints its estimate in a dry run. */
emribank_status generate_job(run_state *run, job_spec *job, emribank_error *error);

/* Collective. Writes the bank of these points, and says how many rows carry each flag. `extra`,
 * which may be NULL, holds attributes to add. */
emribank_status generate_bank(run_state *run, const job_spec *job, const point_source *points,
                              const file_layout *extra, emribank_error *error);

/* Not collective. For a dry run: the layout of a bank of `rows` templates like those of `sample`,
 * and the core-seconds that it takes to make. The caller frees the layout. */
emribank_status generate_estimate(const job_spec *job, const point_source *sample, uint64_t rows,
                                  file_layout *layout, double *core_seconds, emribank_error *error);

/* Collective. generate_job for `placement = cover`: places the points and calls generate_bank. */
emribank_status generate_cover(run_state *run, job_spec *job, emribank_error *error);

#endif
