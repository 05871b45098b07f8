/* Fitting the Teukolsky table to its samples, and writing it as the C source that the library
 * includes. */
#ifndef TASK_TABULATE_FIT_H
#define TASK_TABULATE_FIT_H

#include "task/tabulate/sample.h"

#include <stdio.h>

/* Samples lie at the Chebyshev nodes, by piece, then velocity, then spin. */
enum { PIECE_SAMPLES = GRID_SPEEDS * GRID_SPINS, TABLE_SAMPLES = GRID_PIECES * PIECE_SAMPLES };

void table_sample_point(int index, double *q1, double *v);

/* The caller checks the stream for errors. */
void table_fit_write(FILE *out, const table_sample *samples);

#endif
