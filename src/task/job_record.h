/* Recording in a file the job that made it. */
#ifndef TASK_JOB_RECORD_H
#define TASK_JOB_RECORD_H

#include "job/job.h"
#include "store/layout.h"

/* Records the job's text and identity, and the shape of a grid. Call it after points_open. */
emribank_status layout_set_job(file_layout *layout, const job_spec *job, emribank_error *error);

#endif
