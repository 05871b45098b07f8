/* The highest point of |z(s)|, for a smooth complex function known on a grid. */
#ifndef SIGNAL_PEAK_H
#define SIGNAL_PEAK_H

#include "signal/overlap.h"

typedef struct {
    double height, place; /* the place is NaN where the height is only an upper bound */
} peak;

typedef struct {
    size_t points;
    const double *magnitude; /* at first, first + step, ... */
    double first, step;
    double loss; /* the most by which a peak can stand above its nearest grid point */
    complex_jet (*jet)(const void *context, double place);
    const void *context;
} peak_grid;

/* Climbs every rise of the grid that could be the highest and could reach `floor`. */
peak peak_find(const peak_grid *grid, double floor);

#endif
