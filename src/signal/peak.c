#include "signal/peak.h"

#include <math.h>

enum { MAX_STEPS = 16 };

/* A Newton step below this share of the grid's is the last: the height then errs by its cube. */
static const double LAST_STEP = 1e-2;

/* The top of the parabola through point i and its neighbours, in steps from that point. */
static double parabola_top(const peak_grid *grid, size_t i) {
    if (i == 0 || i + 1 == grid->points)
        return 0;
    const double *y = grid->magnitude + i;
    double bend = 2 * y[0] - y[-1] - y[1];
    return bend > 0 ? 0.5 * (y[1] - y[-1]) / bend : 0;
}

/* Newton's method on |z|^2, kept by bisection between the neighbours of point i. */
static peak climb(const peak_grid *grid, size_t i) {
    double start = grid->first + grid->step * (double)i;
    double low = start - grid->step, high = start + grid->step;
    double place = start + grid->step * parabola_top(grid, i);
    peak best = {grid->magnitude[i], start};
    for (int n = 0; n < MAX_STEPS; n++) {
        complex_jet z = grid->jet(grid->context, place);
        const double *x = z.real, *y = z.imaginary;
        double square = x[0] * x[0] + y[0] * y[0], slope = x[0] * x[1] + y[0] * y[1];
        double bend = x[1] * x[1] + y[1] * y[1] + x[0] * x[2] + y[0] * y[2];
        double step = bend < 0 ? -slope / bend : INFINITY;
        if (fabs(step) < LAST_STEP * grid->step) {
            double height = sqrt(square + slope * step);
            return height > best.height ? (peak){height, place + step} : best;
        }
        if (sqrt(square) > best.height)
            best = (peak){sqrt(square), place};
        *(slope > 0 ? &low : &high) = place;
        place = place + step > low && place + step < high ? place + step : 0.5 * (low + high);
    }
    return best;
}

peak peak_find(const peak_grid *grid, double floor) {
    const double *y = grid->magnitude;
    double highest = 0;
    for (size_t i = 0; i < grid->points; i++)
        highest = y[i] > highest ? y[i] : highest;
    peak best = {0, NAN};
    for (size_t i = 0; i < grid->points; i++) {
        double bound = y[i] + grid->loss;
        if (bound < highest || bound <= best.height || (i > 0 && y[i - 1] > y[i]) ||
            (i + 1 < grid->points && y[i + 1] > y[i]))
            continue;
        peak top = bound < floor ? (peak){bound, NAN} : climb(grid, i);
        if (top.height > best.height)
            best = top;
    }
    return best;
}
