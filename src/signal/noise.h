/* A noise curve as integrals see it: ln Sn, straight between knots in u = ln f. */
#ifndef SIGNAL_NOISE_H
#define SIGNAL_NOISE_H

#include "signal/noise_curves.h"
#include <emribank/noise.h>

typedef struct {
    double u, ln_psd, slope;
} noise_knot;

struct emribank_noise {
    char name[256];
    const noise_curve *curve; /* NULL for a table */
    double f_low_hz, f_high_hz;
    /* The last knot only ends the table: it lies at infinity. */
    size_t knot_count;
    noise_knot *knots;
    /* For each of knot_count equal cells in u, the last knot before it. */
    double cells_per_u;
    uint32_t *knot_of_cell;
    /* Where a quadrature must start a new panel, in rising order, the last at infinity. */
    size_t break_count;
    double *breaks;
};

/* u must lie within the curve's range, but for rounding. */
static inline double noise_ln_psd(const emribank_noise *noise, double u) {
    ptrdiff_t cell = (ptrdiff_t)((u - noise->knots->u) * noise->cells_per_u);
    const noise_knot *knot = noise->knots + noise->knot_of_cell[cell];
    while (u > knot[1].u)
        knot++;
    return knot->ln_psd + knot->slope * (u - knot->u);
}

/* The end of the Gauss-Legendre panel that starts at u, on the way to u_end. No panel is wider than
 * `widest`, and the curve is smooth across each. */
double noise_panel_end(const emribank_noise *noise, double u, double u_end, double widest);

#endif
