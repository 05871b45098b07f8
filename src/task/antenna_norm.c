#include "task/antenna_norm.h"

#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>

static const double day_s = 86400;
enum { LEAST_CELLS = 4096, STEPS_PER_TEMPLATE = 64, MOST_STEPS = 1 << 20 };

/* One channel over a short time sees nearly one polarization, and G is nearly singular. This share
 * of its trace keeps the rounding of single precision out of the other. */
static const double ridge = 1e-6;

static pattern_products mix(double a, pattern_products p, double b, pattern_products q) {
    return (pattern_products){a * p.pp + b * q.pp, a * p.px + b * q.px, a * p.xx + b * q.xx};
}

emribank_status antenna_norm_init(antenna_norm *norm, const conditioned_data *data,
                                  emribank_error *error) {
    size_t cells = (size_t)fmin(fmax(LEAST_CELLS, 24 * data->length_s / day_s), MOST_STEPS);
    *norm = (antenna_norm){data, cells, .integral = calloc(cells + 1, sizeof *norm->integral)};
    if (!norm->integral)
        return FAIL_NO_MEMORY(error);
    sky_frame sky = sky_frame_at(data->options.sky_theta, data->options.sky_phi, 0);
    for (size_t i = 0; i < cells; i++) {
        antenna_pattern f = detector_pattern(
            &sky, data->start_s + data->length_s * ((double)i + 0.5) / (double)cells);
        pattern_products sum = norm->integral[i];
        for (size_t c = 0; c < data->channels; c++)
            sum = mix(1, sum, 1 / (double)cells,
                      (pattern_products){f.plus[c] * f.plus[c], f.plus[c] * f.cross[c],
                                         f.cross[c] * f.cross[c]});
        norm->integral[i + 1] = sum;
    }
    return EMRIBANK_OK;
}

static void free_scratch(antenna_norm *norm) {
    free(norm->covariance);
    free(norm->mean);
    free(norm->weight);
}

void antenna_norm_free(antenna_norm *norm) {
    free(norm->integral);
    free_scratch(norm);
    *norm = (antenna_norm){0};
}

static emribank_status reserve(antenna_norm *norm, size_t steps, emribank_error *error) {
    norm->steps = steps;
    if (steps <= norm->capacity)
        return EMRIBANK_OK;
    free_scratch(norm);
    norm->covariance = calloc(steps, sizeof *norm->covariance);
    norm->mean = calloc(steps, sizeof *norm->mean);
    norm->weight = calloc(steps, sizeof *norm->weight);
    norm->capacity = norm->covariance && norm->mean && norm->weight ? steps : 0;
    return norm->capacity ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

static pattern_products integral_to(const antenna_norm *norm, size_t step) {
    double position = (double)step / (double)norm->steps * (double)norm->cells;
    size_t cell = (size_t)fmin(position, (double)norm->cells - 1);
    double part = position - (double)cell;
    return mix(1 - part, norm->integral[cell], part, norm->integral[cell + 1]);
}

/* The template's share of SNR^2 in each step back from its end. Returns the number of steps. */
static size_t weigh_steps(const antenna_norm *norm, const emribank_template *inspiral) {
    const band_spectrum *band = &norm->data->spectrum;
    double step_s = norm->data->length_s / (double)norm->steps, total = 0;
    size_t count = (size_t)fmin(ceil(inspiral->duration / step_s), (double)norm->steps);
    for (size_t j = 0; j < count; j++) {
        double late = fmin((double)j * step_s, inspiral->duration);
        double early = fmin(late + step_s, inspiral->duration);
        double time = -(late + early) / 2, f, amplitude;
        emribank_template_at_times(inspiral, 1, &time, &f, NULL, &amplitude);
        double bin = fmin(fmax(f / band->df - (double)band->first, 0), (double)band->count - 1);
        norm->weight[j] = amplitude * amplitude * band->weight[lround(bin)] * (early - late);
        total += norm->weight[j];
    }
    for (size_t j = 0; j < count; j++)
        norm->weight[j] /= total;
    return count;
}

/* The filter is circular, so a template that starts before the data meets the data's end. */
emribank_status antenna_norm_set(antenna_norm *norm, const emribank_template *inspiral,
                                 emribank_error *error) {
    double longest_step_s = fmin(inspiral->duration / STEPS_PER_TEMPLATE, 2 * day_s);
    size_t steps = (size_t)fmin(ceil(norm->data->length_s / longest_step_s), MOST_STEPS);
    TRY(reserve(norm, steps, error));
    for (size_t p = 0; p < steps; p++)
        norm->mean[p] =
            mix((double)steps, integral_to(norm, p + 1), -(double)steps, integral_to(norm, p));
    size_t count = weigh_steps(norm, inspiral);
    for (size_t p = 0; p < steps; p++) {
        pattern_products sum = {0};
        for (size_t j = 0; j < count; j++)
            sum = mix(1, sum, norm->weight[j], norm->mean[(j < p ? p : p + steps) - j - 1]);
        norm->covariance[p] = sum;
    }
    return EMRIBANK_OK;
}

/* The inverse of G's Cholesky factor. */
whitening antenna_whitening(const antenna_norm *norm, double share, double scale) {
    double position = (share - floor(share)) * (double)norm->steps;
    size_t step = (size_t)fmin(position, (double)norm->steps - 1);
    double part = position - (double)step;
    pattern_products g = mix(1 - part, norm->covariance[step], part,
                             norm->covariance[step + 1 < norm->steps ? step + 1 : 0]);
    double extra = ridge * (g.pp + g.xx), along = g.px / (g.pp + extra);
    double c = scale / sqrt(g.xx + extra - along * g.px);
    return (whitening){(float)(scale / sqrt(g.pp + extra)), (float)(-along * c), (float)c};
}
