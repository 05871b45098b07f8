/* G is a circular convolution, like the filter itself. It takes the template's power in time from
 * the very spectrum that filters the data, whose sharp edges spread it past the inspiral's ends.
 * Where G is nearly singular those tails decide its smaller eigenvalue. */
#include "task/search/antenna_norm.h"

#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_CELLS = 4096, MOST_CELLS = 1 << 20 };
static const double cell_s = 3600;

/* One channel over a short time sees nearly one polarization. This share of G's trace keeps the
 * errors of resampling and of single precision out of the other. */
static const double ridge = 1e-6;

emribank_status antenna_norm_init(antenna_norm *norm, const conditioned_data *data,
                                  emribank_error *error) {
    size_t cells = (size_t)fmin(fmax(LEAST_CELLS, data->length_s / cell_s), MOST_CELLS);
    *norm = (antenna_norm){cells, .integral = calloc(cells + 1, sizeof *norm->integral)};
    if (!norm->integral)
        return FAIL_NO_MEMORY(error);
    sky_frame sky = sky_frame_at(data->options.sky_theta, data->options.sky_phi, 0);
    for (size_t i = 0; i < cells; i++) {
        antenna_pattern f = detector_pattern(
            &sky, data->start_s + data->length_s * ((double)i + 0.5) / (double)cells);
        double *sum = memcpy(norm->integral[i + 1], norm->integral[i], sizeof *norm->integral);
        for (size_t c = 0; c < data->channels; c++) {
            sum[PLUS_PLUS] += f.plus[c] * f.plus[c] / (double)cells;
            sum[PLUS_CROSS] += f.plus[c] * f.cross[c] / (double)cells;
            sum[CROSS_CROSS] += f.cross[c] * f.cross[c] / (double)cells;
        }
    }
    return EMRIBANK_OK;
}

static void free_transforms(antenna_norm *norm) {
    real_fft_free(&norm->weight);
    for (int p = 0; p < PRODUCTS; p++) {
        real_fft_free(&norm->pattern_spectrum[p]);
        real_fft_free(&norm->covariance[p]);
    }
}

void antenna_norm_free(antenna_norm *norm) {
    free(norm->integral);
    free_transforms(norm);
    *norm = (antenna_norm){0};
}

/* Up to a share of the data's length, which may be a little below 0. */
static double integral_to(const antenna_norm *norm, int product, double share) {
    double position = (share - floor(share)) * (double)norm->cells;
    size_t cell = (size_t)fmin(position, (double)norm->cells - 1);
    double below = norm->integral[cell][product], above = norm->integral[cell + 1][product];
    return floor(share) * norm->integral[norm->cells][product] + below +
           (position - (double)cell) * (above - below);
}

static emribank_status resize(antenna_norm *norm, size_t blocks, emribank_error *error) {
    free_transforms(norm);
    for (int p = 0; p < PRODUCTS; p++) {
        real_fft *spectrum = &norm->pattern_spectrum[p];
        TRY(real_fft_init(&norm->covariance[p], blocks, error));
        TRY(real_fft_init(spectrum, blocks, error));
        for (size_t b = 0; b < blocks; b++)
            spectrum->values[b] = integral_to(norm, p, ((double)b + 0.5) / (double)blocks) -
                                  integral_to(norm, p, ((double)b - 0.5) / (double)blocks);
        TRY(real_fft_forward(spectrum, error));
    }
    return real_fft_init(&norm->weight, blocks, error);
}

emribank_status antenna_norm_set(antenna_norm *norm, const filter_output *whitened, double scale,
                                 emribank_simd simd, emribank_error *error) {
    size_t blocks = whitened->length / SCAN_BLOCK;
    if (norm->weight.count != blocks)
        TRY(resize(norm, blocks, error));
    /* Sharing keeps the mean time and can only widen the spread, so no eigenvalue is too small. */
    SIMD_CHOOSE(power_scan, simd)->share_between_edges(whitened, (float)scale, norm->weight.values);
    TRY(real_fft_forward(&norm->weight, error));
    const double *w = norm->weight.values;
    for (int p = 0; p < PRODUCTS; p++) {
        const double *q = norm->pattern_spectrum[p].values;
        double *g = norm->covariance[p].values;
        for (size_t i = 0; i <= blocks; i += 2) {
            g[i] = (w[i] * q[i] - w[i + 1] * q[i + 1]) / w[0];
            g[i + 1] = (w[i] * q[i + 1] + w[i + 1] * q[i]) / w[0];
        }
        TRY(real_fft_backward(&norm->covariance[p], error));
    }
    return EMRIBANK_OK;
}

/* The inverse of G's Cholesky factor. */
whitening antenna_whitening(const void *context, double block, double scale) {
    const antenna_norm *norm = context;
    size_t before = (size_t)block % norm->weight.count, after = (before + 1) % norm->weight.count;
    double part = block - floor(block), g[PRODUCTS];
    for (int p = 0; p < PRODUCTS; p++)
        g[p] = (1 - part) * norm->covariance[p].values[before] +
               part * norm->covariance[p].values[after];
    double extra = ridge * (g[PLUS_PLUS] + g[CROSS_CROSS]), first = g[PLUS_PLUS] + extra;
    double along = g[PLUS_CROSS] / first;
    double c = scale / sqrt(g[CROSS_CROSS] + extra - along * g[PLUS_CROSS]);
    return (whitening){(float)(scale / sqrt(first)), (float)-along, (float)c};
}
