#include "teukolsky/table.h"

#include "numeric/chebyshev.h"

#include <math.h>
#include <stdint.h>

/* Defines `pieces` and `pool`. `emribank teukolsky table` writes it. */
#include "teukolsky/table.inc"

void table_slice_at(double q1, table_slice *slice) {
    double x, *t = slice->weight;
    slice->piece = pieces + grid_piece(q1, &x);
    slice->q1 = q1;
    t[0] = 1;
    t[1] = x;
    /* T_(i+j) = 2 T_i T_j - T_(j-i) has a shorter chain of dependence than the usual recurrence. */
    for (int k = 2; k < GRID_SPINS; k++)
        t[k] = 2 * t[k / 2] * t[k - k / 2] - t[k % 2];
    double ring = 0, end = 0;
    for (int k = GRID_SPINS; k-- > 0;) {
        ring += t[k] * slice->piece->ring[k];
        end += t[k] * slice->piece->end[k];
    }
    slice->axis = grid_axis_between(ring, end);
}

void table_mode(const table_slice *slice, int l, int m, size_t count, const double *v,
                double *h_lm) {
    const table_packed_series *series = &slice->piece->modes[grid_mode_index(l, m)];
    const int32_t *next = pool + series->start;
    double re[GRID_SPEEDS] = {0}, im[GRID_SPEEDS] = {0};
    size_t terms = 0;
    for (int row = 0; row < GRID_SPINS; row++) {
        size_t length = (size_t)*next++;
        for (size_t k = 0; k < length; k++) {
            re[k] += slice->weight[row] * *next++;
            im[k] += slice->weight[row] * *next++;
        }
        terms = length > terms ? length : terms;
    }
    for (size_t i = 0; i < count; i++) {
        double y = v[i] <= slice->axis.end ? grid_coordinate(&slice->axis, v[i]) : NAN;
        double complex h = series->unit * grid_mode_factor(l, m, slice->q1, v[i]) *
                           (chebyshev_value(terms, re, y) + I * chebyshev_value(terms, im, y));
        h_lm[2 * i] = creal(h);
        h_lm[2 * i + 1] = cimag(h);
    }
}
