/* A dephasing scan: for each point of a job, how far each listed model drifts from the reference.
 */
#ifndef TASK_DEPHASE_H
#define TASK_DEPHASE_H

#include "task/dephase/summary.h"
#include "task/points.h"

/* Collective. Writes the scan and prints its summary, or prints the estimate of a dry run. */
emribank_status dephase_job(run_state *run, job_spec *job, dephase_printer *print,
                            emribank_error *error);

#endif
