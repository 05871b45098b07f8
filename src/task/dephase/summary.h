/* The table that ends a dephasing scan: for each model, at a few of the times, the median and the
 * worst |dephasing| of the (2,2) mode. It needs no memory per row, and no particular ranks. */
#ifndef TASK_DEPHASE_SUMMARY_H
#define TASK_DEPHASE_SUMMARY_H

#include "job/job.h"

typedef struct dephase_summary dephase_summary;

/* One model's columns in a batch. */
typedef struct {
    uint64_t first;
    size_t count;
    const double *parameter[PARAMETER_COUNT];
    const double *dephasing, *time_to_threshold;
    const uint8_t *flags;
} scanned_rows;

/* NULL if there is no memory. The settings must outlive it; release it with free. */
dephase_summary *dephase_summary_new(const job_dephase *settings);

void dephase_summary_add(dephase_summary *summary, size_t model, const scanned_rows *rows);

typedef struct {
    size_t index; /* of the line, from 0 */
    const char *model;
    double time_s, median_rad, worst_rad, worst_binary[PARAMETER_COUNT]; /* the median to 0.4% */
    uint64_t past_threshold, undefined;                                  /* rows */
} dephase_line;

typedef void dephase_printer(const dephase_line *line);

/* Collective. The root reports on undefined and flagged rows, and prints each line. */
void dephase_summary_print(dephase_summary *summary, dephase_printer *print);

#endif
