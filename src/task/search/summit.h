/* The highest point of a matched filter's output, which lies between its samples. */
#ifndef TASK_SUMMIT_H
#define TASK_SUMMIT_H

#include "task/search/antenna_norm.h"

/* An output, and all that turns it into power. */
typedef struct {
    const power_kernels *kernels;
    cell_taps taps;
    const antenna_norm *antenna; /* NULL without a sky position */
    filter_output output;
    size_t bins; /* of the band behind it: at most half its length */
    double scale;
    whitening *white; /* room for each block, like the next */
    float *greatest;
} power_series;

/* Sets the first three members. */
void power_series_init(power_series *series, const antenna_norm *antenna, emribank_simd simd);

/* A place counts samples, and may lie a little outside the series. */
typedef struct {
    double power, place;
} summit;

summit highest_summit(const power_series *series);

/* At a place from 0 to the length. */
double power_at(const power_series *series, double place);

#endif
