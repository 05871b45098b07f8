/* Only a sample that holds a certain share of the best power so far can lie beside a higher peak.
 * Its cell is interpolated by a windowed sinc, and a parabola through the top gives the summit. */
#include "signal/summit.h"

#include <math.h>

enum { POINTS_PER_SAMPLE = CELL_POINTS - 2 };

/* The least share of a peak's power at its nearest point, by the bound of contender_share. */
static const double point_share = 0.996;

/* In samples from the cell's own. */
static double point_offset(double point) {
    return (point - (CELL_POINTS - 1) / 2.0) / POINTS_PER_SAMPLE;
}

/* Good to about 1e-5 for a band that fills half of the sampling rate. */
static double windowed_sinc(double x) {
    double edge = x / TAP_REACH;
    return fabs(edge) < 1 ? exp(11.5 * (sqrt(1 - edge * edge) - 1)) * sin(M_PI * x) / (M_PI * x)
                          : 0;
}

void power_series_init(power_series *series, emribank_simd simd) {
    series->kernels = SIMD_CHOOSE(power_scan, simd);
    for (int t = 0; t < TAPS; t++)
        for (int i = 0; i < CELL_POINTS; i++)
            series->taps.weight[t][i] = (float)windowed_sinc(t - TAP_REACH - point_offset(i));
}

/* A function of bandwidth B falls from its highest point no faster than cos(pi B t), by the theorem
 * of Bernstein and Szego, and some sample lies within half a step. For two series the scan's
 * whitening is only that of a block's middle, and more room is left. */
static double contender_share(const power_series *series) {
    double least = cos(M_PI_2 * (double)series->bins / (double)series->output.length);
    return fmin(least * least, series->output.z1 ? 0.65 : 0.9999);
}

static whitening level_whitening(const power_series *series) {
    return (whitening){(float)series->scale, 0, 0};
}

static whitening whitening_at(const power_series *series, double place) {
    place += place < 0 ? (double)series->output.length : 0;
    return series->whiten(series->context, place / SCAN_BLOCK, series->scale);
}

static float fill_cell(const power_series *series, size_t sample, float power[CELL_POINTS]) {
    whitening ends[2] = {level_whitening(series), level_whitening(series)};
    for (int i = 0; series->output.z1 && i < 2; i++)
        ends[i] = whitening_at(series, (double)sample + point_offset(i * (CELL_POINTS - 1)));
    return series->kernels->cell_powers(&series->output, &series->taps, sample, ends, power);
}

/* Through three points, at x = -1, 0 and 1. */
static double parabola(const float power[3], double x) {
    double slope = (double)power[2] - power[0], bend = power[0] - 2.0 * power[1] + power[2];
    return power[1] + x * (slope + x * bend) / 2;
}

static void climb_cell(const power_series *series, size_t sample, summit *best) {
    float power[CELL_POINTS];
    if (fill_cell(series, sample, power) < point_share * best->power)
        return;
    int top = 1;
    for (int i = 2; i <= POINTS_PER_SAMPLE; i++)
        top = power[i] > power[top] ? i : top;
    const float *near = &power[top - 1];
    double bend = near[0] - 2.0 * near[1] + near[2];
    double x = bend < 0 ? (near[0] - near[2]) / (2 * bend) : 0;
    x = x < -1 ? -1 : x > 1 ? 1 : x;
    if (parabola(near, x) > best->power)
        *best = (summit){parabola(near, x), (double)sample + point_offset(top + x)};
}

typedef struct {
    size_t first, end;
    summit best;
} climb;

static void climb_block(const power_series *series, size_t block, double least, climb *search) {
    whitening white = series->output.z1 ? series->white[block] : level_whitening(series);
    uint32_t above = series->kernels->samples_above(&series->output, block, white, (float)least);
    for (; above; above &= above - 1) {
        size_t sample = block * SCAN_BLOCK + (size_t)__builtin_ctz(above);
        if (sample >= search->first && sample < search->end)
            climb_cell(series, sample, &search->best);
    }
}

summit highest_summit(const power_series *series, size_t first, size_t end) {
    size_t from = first / SCAN_BLOCK, to = (end + SCAN_BLOCK - 1) / SCAN_BLOCK;
    climb search = {first, end, {0, (double)first}};
    if (first >= end)
        return search.best;
    whitening level = level_whitening(series);
    for (size_t b = from; series->output.z1 && b < to; b++)
        series->white[b] = whitening_at(series, ((double)b + 0.5) * SCAN_BLOCK);
    size_t top = series->kernels->greatest_of_blocks(
        &series->output, from, to, series->output.z1 ? series->white : &level, series->greatest);
    /* The highest sample gives a first summit, which rules most others out. */
    climb_block(series, top, 0.999 * series->greatest[top], &search);
    double share = contender_share(series);
    for (size_t b = from; b < to; b++)
        if (series->greatest[b] > share * search.best.power)
            climb_block(series, b, share * search.best.power, &search);
    return search.best;
}

double power_at(const power_series *series, double place) {
    double sample = round(place);
    double point = (place - sample - point_offset(0)) * POINTS_PER_SAMPLE;
    int nearest = (int)fmin(fmax(round(point), 1), POINTS_PER_SAMPLE);
    float power[CELL_POINTS];
    fill_cell(series, (size_t)sample % series->output.length, power);
    return parabola(&power[nearest - 1], point - nearest);
}
