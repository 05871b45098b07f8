#include "signal/power_scan.h"

#include "numeric/single.h"

enum { SCAN_VECTORS = SCAN_BLOCK / FLOAT_LANES, CELL_VECTORS = CELL_POINTS / FLOAT_LANES };

INLINE floats scaled_power(floats scale, complex_floats z) {
    floats re = scale * z.re, im = scale * z.im;
    return re * re + im * im;
}

INLINE floats second_power(floats b, floats c, complex_floats z0, complex_floats z1) {
    return scaled_power(c, (complex_floats){b * z0.re + z1.re, b * z0.im + z1.im});
}

INLINE floats vector_power(const float *z0, const float *z1, size_t vector, whitening w) {
    complex_floats first = ((const complex_floats *)z0)[vector];
    floats power = scaled_power(floats_set(w.a), first);
    if (z1)
        power += second_power(floats_set(w.b), floats_set(w.c), first,
                              ((const complex_floats *)z1)[vector]);
    return power;
}

INLINE float greatest_of_block(const float *z0, const float *z1, size_t block, whitening w) {
    floats most = vector_power(z0, z1, block * SCAN_VECTORS, w);
    UNROLL
    for (size_t j = 1; j < SCAN_VECTORS; j++)
        most = floats_max(most, vector_power(z0, z1, block * SCAN_VECTORS + j, w));
    return floats_greatest(most);
}

static size_t greatest_of_blocks(const filter_output *output, size_t first, size_t end,
                                 const whitening *white, float *restrict greatest) {
    const float *z0 = output->z0, *z1 = output->z1;
    size_t top = first;
    float highest = 0;
    for (size_t b = first; b < end; b++) {
        greatest[b] =
            z1 ? greatest_of_block(z0, z1, b, white[b]) : greatest_of_block(z0, NULL, b, *white);
        if (greatest[b] > highest) {
            highest = greatest[b];
            top = b;
        }
    }
    return top;
}

static uint32_t samples_above(const filter_output *output, size_t block, whitening white,
                              float least) {
    uint32_t above = 0;
    UNROLL
    for (size_t j = 0; j < SCAN_VECTORS; j++) {
        floats power = vector_power(output->z0, output->z1, block * SCAN_VECTORS + j, white);
        above |= floats_mask_bits(power > least) << j * FLOAT_LANES;
    }
    return above;
}

INLINE void interpolate(const float *series, size_t length, const cell_taps *taps, size_t sample,
                        complex_floats z[CELL_VECTORS]) {
    enum { REACHED = (TAPS - 1) / FLOAT_LANES + 1 };
    float re[REACHED * FLOAT_LANES], im[REACHED * FLOAT_LANES];
    size_t first = sample < TAP_REACH ? sample + length - TAP_REACH : sample - TAP_REACH;
    size_t skipped = first % FLOAT_LANES, n = first - skipped;
    UNROLL
    for (size_t i = 0; i < REACHED; i++) {
        floats_store(re + i * FLOAT_LANES, floats_load(series + 2 * n));
        floats_store(im + i * FLOAT_LANES, floats_load(series + 2 * n + FLOAT_LANES));
        n = n + FLOAT_LANES < length ? n + FLOAT_LANES : 0;
    }
    UNROLL
    for (size_t j = 0; j < CELL_VECTORS; j++)
        z[j] = (complex_floats){0};
    UNROLL
    for (size_t t = 0; t < TAPS; t++) {
        UNROLL
        for (size_t j = 0; j < CELL_VECTORS; j++) {
            floats weight = floats_load(taps->weight[t] + j * FLOAT_LANES);
            z[j].re += weight * re[skipped + t];
            z[j].im += weight * im[skipped + t];
        }
    }
}

INLINE float powers_of_cell(bool has_two, const filter_output *output, const cell_taps *taps,
                            size_t sample, const whitening ends[2], float power[CELL_POINTS]) {
    complex_floats z0[CELL_VECTORS], z1[CELL_VECTORS];
    interpolate(output->z0, output->length, taps, sample, z0);
    if (has_two)
        interpolate(output->z1, output->length, taps, sample, z1);
    floats most = {0};
    UNROLL
    for (size_t j = 0; j < CELL_VECTORS; j++) {
        floats x = (floats_lane_numbers() + (float)(j * FLOAT_LANES)) / (CELL_POINTS - 1);
        floats sum = scaled_power(ends[0].a + x * (ends[1].a - ends[0].a), z0[j]);
        if (has_two)
            sum += second_power(ends[0].b + x * (ends[1].b - ends[0].b),
                                ends[0].c + x * (ends[1].c - ends[0].c), z0[j], z1[j]);
        floats_store(power + j * FLOAT_LANES, sum);
        most = floats_max(most, sum);
    }
    return floats_greatest(most);
}

static float cell_powers(const filter_output *output, const cell_taps *taps, size_t sample,
                         const whitening ends[2], float power[CELL_POINTS]) {
    return output->z1 ? powers_of_cell(true, output, taps, sample, ends, power)
                      : powers_of_cell(false, output, taps, sample, ends, power);
}

static void share_between_edges(const filter_output *output, float scale, double *at_edge) {
    floats carried = {0};
    for (size_t b = 0; b < output->length / SCAN_BLOCK; b++) {
        floats here = carried;
        carried = floats_set(0);
        UNROLL
        for (size_t j = 0; j < SCAN_VECTORS; j++) {
            floats x = (floats_lane_numbers() + (float)(j * FLOAT_LANES)) / SCAN_BLOCK;
            floats power =
                vector_power(output->z0, NULL, b * SCAN_VECTORS + j, (whitening){.a = scale});
            here += (1 - x) * power;
            carried += x * power;
        }
        at_edge[b] = vec_sum(floats_half(here, 0) + floats_half(here, 1));
    }
    at_edge[0] += vec_sum(floats_half(carried, 0) + floats_half(carried, 1));
}

const power_kernels WIDE(power_scan) = {greatest_of_blocks, samples_above, cell_powers,
                                        share_between_edges};
