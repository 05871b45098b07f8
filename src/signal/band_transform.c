/* The tables of a band's transform. band_transform.simd.c says how they are used. */
#include "signal/band_transform.h"

#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>

static size_t length_of(int size) {
    return (size_t)(SHAPES + size % SHAPES) << (LEAST_SHIFT + size / SHAPES);
}

int band_transform_size(size_t bins) {
    int size = 0;
    while (size < TRANSFORM_SIZES && length_of(size) / 2 < bins)
        size++;
    return size;
}

static twiddle turn(double turns) {
    return (twiddle){(float)cos(2 * M_PI * turns), (float)sin(2 * M_PI * turns)};
}

/* Lane j of vector i is exp(2 pi i j (first + i step)). NULL if there is no memory. */
static float *lane_phases(size_t lanes, size_t count, double first, double step) {
    float *table = simd_alloc(2 * lanes * count * sizeof *table);
    for (size_t i = 0; table && i < count; i++)
        for (size_t j = 0; j < lanes; j++) {
            twiddle w = turn((double)j * (first + (double)i * step));
            table[2 * lanes * i + j] = w.re;
            table[2 * lanes * i + lanes + j] = w.im;
        }
    return table;
}

/* The digits of m in base 4, reversed. A last binary digit may be left over. */
static void fill_places(const band_transform *transform) {
    for (size_t m = 0; m < transform->vectors / transform->leaf; m++) {
        size_t place = 0, rest = m, span = transform->vectors;
        for (; span >= 4 * transform->leaf; span /= 4, rest /= 4)
            place += rest % 4 * (span / 4);
        transform->place[m] = (uint32_t)(place + rest * transform->leaf);
    }
}

static void fill_twiddles(const band_transform *transform, size_t quarter) {
    for (size_t k = 0; k < quarter; k++)
        for (size_t power = 1; power <= 3; power++)
            transform->twiddles[quarter + k][power - 1] =
                turn((double)(power * k) / (double)(4 * quarter));
}

emribank_status band_transform_init(band_transform *transform, int size, emribank_simd simd,
                                    emribank_error *error) {
    size_t length = length_of(size), lanes = SIMD_CHOOSE(band_kernel, simd)->lanes;
    size_t vectors = length / lanes, leaf = SHAPES + size % SHAPES;
    *transform = (band_transform){
        length,
        lanes,
        vectors,
        leaf,
        simd,
        .place = calloc(vectors / leaf, sizeof *transform->place),
        .twiddles = calloc(vectors / 2, sizeof *transform->twiddles),
        .folds = lane_phases(lanes, lanes / 2, -0.25, 1 / (double)lanes),
        .fine_delays = lane_phases(lanes, DELAY_STEP, 0, 1 / (double)length),
        .coarse_delays = lane_phases(lanes, vectors / DELAY_STEP, 0, DELAY_STEP / (double)length)};
    if (!transform->place || !transform->twiddles || !transform->folds || !transform->fine_delays ||
        !transform->coarse_delays) {
        band_transform_free(transform);
        return FAIL_NO_MEMORY(error);
    }
    fill_places(transform);
    fill_twiddles(transform, transform->leaf);
    for (size_t quarter = vectors / 4; quarter > transform->leaf; quarter /= 4)
        fill_twiddles(transform, quarter);
    return EMRIBANK_OK;
}

void band_transform_free(band_transform *transform) {
    free(transform->place);
    free(transform->twiddles);
    free(transform->folds);
    free(transform->fine_delays);
    free(transform->coarse_delays);
    *transform = (band_transform){0};
}

void band_transform_run(const band_transform *transform, split_complex x, float *z) {
    SIMD_CHOOSE(band_kernel, transform->simd)->run(transform, x, z);
}
