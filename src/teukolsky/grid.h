/* The coordinates and contents of the built-in table, which its maker and its readers share.
 *
 * The spin range is cut into pieces of equal length in (1 - q1)^(1/4). On each, a quantity is a
 * Chebyshev series in that variable and in sqrt(v_ring - v), which spreads out the steep part next
 * to the light ring. One series spans every velocity from 0 to v_end, so there is no seam in v. */
#ifndef TEUKOLSKY_GRID_H
#define TEUKOLSKY_GRID_H

#include <complex.h>
#include <stdbool.h>

enum { GRID_PIECES = 8, GRID_SPINS = 16, GRID_SPEEDS = 48, GRID_MODES = 80, GRID_MAX_L = 32 };

/* The real quantities. Fluxes are over the Newtonian one. The last two spare seob-teukolsky from
 * evaluating a second factorized model. */
enum {
    GRID_AMPLITUDE,       /* |H_22| / v^2 */
    GRID_TOTAL,           /* the flux to infinity and into the horizon */
    GRID_HORIZON,         /* over v^5 */
    GRID_EOB_FLUX,        /* to infinity, of eob-uncal */
    GRID_AMPLITUDE_RATIO, /* |H_22| over that of eob-uncal */
    GRID_QUANTITIES
};

/* Between q1 and a piece with its coordinate x, from -1 to 1. */
double grid_spin(int piece, double x);
int grid_piece(double q1, double *x);

/* v at the light ring, and where the table ends: a quarter of the way there from the ISCO in ln v,
 * which is beyond the spin-EOB ISCO for m2/m1 <= 0.01. */
double grid_ring(double q1);
double grid_end(double q1);

/* The coordinate of v is y = offset - scale sqrt(ring - v), from -1 to 1. */
typedef struct {
    double ring, end, offset, scale;
} grid_axis;

grid_axis grid_axis_between(double ring, double end);
double grid_coordinate(const grid_axis *axis, double v);
double grid_velocity(const grid_axis *axis, double y);

/* Where a spherical mode lies among the GRID_MODES, or -1 if the table leaves it out. */
int grid_mode_index(int l, int m);
bool grid_has_mode(int l, int m);

/* The table holds H_lm over this: its Newtonian power of v, and the phase of the logarithmic delay
 * on the way out, which winds through many turns at high m and spin. */
double complex grid_mode_factor(int l, int m, double q1, double v);

#endif
