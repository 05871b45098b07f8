#include "teukolsky/table.h"

#include <math.h>
#include <stdint.h>

/* Defines `pieces` and `pool`. `emribank teukolsky table` writes it. */
#include "teukolsky/table.inc"

/* T_(i+j) = 2 T_i T_j - T_(j-i) has a shorter chain of dependence than the usual recurrence. */
static inline void chebyshev_polynomials(int count, double x, double *t) {
    t[0] = 1;
    t[1] = x;
#pragma GCC unroll 48
    for (int k = 2; k < count; k++)
        t[k] = 2 * t[k / 2] * t[k - k / 2] - t[k % 2];
}

void table_slice_at(double q1, table_slice *slice) {
    double x, *t = slice->weight;
    slice->piece = pieces + grid_piece(q1, &x);
    slice->q1 = q1;
    chebyshev_polynomials(GRID_SPINS, x, t);
    double ring = 0, end = 0;
    for (int k = GRID_SPINS; k-- > 0;) {
        ring += t[k] * slice->piece->ring[k];
        end += t[k] * slice->piece->end[k];
    }
    slice->axis = grid_axis_between(ring, end);
}

double complex table_mode(const table_slice *slice, int l, int m, double v) {
    if (!(v <= slice->axis.end))
        return NAN;
    double y = grid_coordinate(&slice->axis, v), t[GRID_SPEEDS];
    chebyshev_polynomials(GRID_SPEEDS, y, t);
    const table_packed_series *series = &slice->piece->modes[grid_mode_index(l, m)];
    const int32_t *next = pool + series->start;
    double complex sum = 0;
    for (int row = 0; row < GRID_SPINS; row++) {
        double re = 0, im = 0;
        for (int length = *next++, k = 0; k < length; k++) {
            re += t[k] * *next++;
            im += t[k] * *next++;
        }
        sum += slice->weight[row] * (re + I * im);
    }
    return series->unit * sum * grid_mode_factor(l, m, slice->q1, v);
}
