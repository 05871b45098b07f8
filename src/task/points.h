/* Where a task's binaries come from: a grid, a table, a bank, or a cover's own placement. */
#ifndef TASK_POINTS_H
#define TASK_POINTS_H

#include "job/job.h"
#include "parallel/run.h"

typedef struct {
    uint64_t rows;
    void *context;
    /* Gives any range of rows, on any rank. Not collective. */
    emribank_status (*read)(void *context, uint64_t first, size_t count, double *m1, double *m2,
                            double *q1, double *q2, emribank_error *error);
    void (*close)(void *context); /* may be NULL */
} point_source;

/* Collective. Opens the grid or the points of a job, which must outlive the source. It checks the
 * rows of an HDF5 file, and sets job->points.digest. In a dry run only the root may read. */
emribank_status points_open(const run_state *run, job_spec *job, point_source *source,
                            emribank_error *error);

/* Collective. Opens a text table, a bank or a PyCBC file without a job, and refuses rows outside
 * the model's domain. `digest` gets a hash of the numbers. In a dry run only the root may read. */
emribank_status points_open_file(const run_state *run, const char *path,
                                 const emribank_model *model, point_source *source,
                                 uint64_t *digest, emribank_error *error);

/* Reads rows as binaries, where the source gives columns. Not collective. */
emribank_status points_binaries(const point_source *source, uint64_t first, size_t count,
                                emribank_binary *binaries, emribank_error *error);

void points_close(point_source *source);

#endif
