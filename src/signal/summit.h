/* The highest point of a matched filter's output, which lies between its samples. */
#ifndef SIGNAL_SUMMIT_H
#define SIGNAL_SUMMIT_H

#include "signal/power_scan.h"

/* The whitening so many blocks into an output, times `scale`. */
typedef whitening whitening_function(const void *context, double block, double scale);

/* An output, and all that turns it into power. One series has the power |scale z0|^2. */
typedef struct {
    const power_kernels *kernels;
    cell_taps taps;
    filter_output output;
    size_t bins; /* of the band behind it: at most half its length */
    double scale;
    float *greatest; /* room for each block */
    /* For two series alone: */
    whitening_function *whiten;
    const void *context;
    whitening *white; /* room for each block */
} power_series;

/* Sets the kernels and the taps. */
void power_series_init(power_series *series, emribank_simd simd);

/* A place counts samples, and may lie a little outside the series. */
typedef struct {
    double power, place;
} summit;

/* Among the places nearest to the samples from `first` up to `end`. None is missed unless a higher
 * one lies outside them. */
summit highest_summit(const power_series *series, size_t first, size_t end);

/* At a place from 0 to the length. */
double power_at(const power_series *series, double place);

#endif
