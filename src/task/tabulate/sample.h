/* What the table holds at one point, straight from the solver. */
#ifndef TASK_TABULATE_SAMPLE_H
#define TASK_TABULATE_SAMPLE_H

#include "teukolsky/grid.h"

#include <emribank/base.h>

typedef struct {
    double quantities[GRID_QUANTITIES];
    double complex modes[GRID_MODES]; /* H_lm over grid_mode_factor */
} table_sample;

emribank_status table_sample_solve(double q1, double v, table_sample *sample,
                                   emribank_error *error);

#endif
