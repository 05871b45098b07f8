/* The built-in table of Teukolsky fluxes and modes; teukolsky/grid.h gives its coordinates. */
#ifndef TEUKOLSKY_TABLE_H
#define TEUKOLSKY_TABLE_H

#include "teukolsky/grid.h"

typedef struct {
    int rows, terms; /* beyond these, c is zero */
    double c[GRID_SPINS][GRID_SPEEDS];
} table_series;

/* A mode's coefficients are whole multiples of `unit`, in a pool that all modes share. From `start`
 * it holds each of the GRID_SPINS rows: its length, then that many pairs (real, imaginary). */
typedef struct {
    double unit;
    int start;
} table_packed_series;

typedef struct {
    double ring[GRID_SPINS], end[GRID_SPINS]; /* grid_ring and grid_end, which are slow */
    table_series quantities[GRID_QUANTITIES];
    table_packed_series modes[GRID_MODES];
} table_piece;

/* The table at one spin. Summing a series' rows with these weights leaves a series in v alone. */
typedef struct {
    double q1;
    const table_piece *piece;
    double weight[GRID_SPINS];
    grid_axis axis;
} table_slice;

void table_slice_at(double q1, table_slice *slice);

/* H_lm of a mode that the table has; NaN beyond the table's end. */
double complex table_mode(const table_slice *slice, int l, int m, double v);

#endif
