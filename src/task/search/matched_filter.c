/* A template fills a narrow band, so the filter's output is slow once its carrier is taken away.
 * Only that band is transformed, to samples at twice its width or a little more, which are fine
 * enough to find the peak from. Powers here are SNR^2 over the square of the data's unit. */
#include "task/search/matched_filter.h"

#include "numeric/error.h"
#include "task/search/antenna_norm.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct matched_filter {
    const conditioned_data *data;
    correlator correlator;
    antenna_norm antenna;
    band_transform transforms[TRANSFORM_SIZES]; /* each made when first needed */
    size_t capacity;
    split_complex product[MAX_STREAMS];
    float *output[MAX_STREAMS];
    power_series power; /* of the last template */
};

emribank_status filter_new(const conditioned_data *data, const emribank_model *model,
                           matched_filter **filter, emribank_error *error) {
    matched_filter *made = *filter = calloc(1, sizeof *made);
    if (!made)
        return FAIL_NO_MEMORY(error);
    made->data = data;
    correlator_init(&made->correlator, &data->spectrum, model);
    power_series_init(&made->power, made->correlator.simd);
    made->power.whiten = antenna_whitening;
    made->power.context = &made->antenna;
    emribank_status status =
        data->options.has_sky ? antenna_norm_init(&made->antenna, data, error) : EMRIBANK_OK;
    if (status != EMRIBANK_OK) {
        filter_free(made);
        *filter = NULL;
    }
    return status;
}

static void free_arrays(matched_filter *filter) {
    for (int s = 0; s < MAX_STREAMS; s++) {
        free(filter->product[s].re);
        free(filter->product[s].im);
        free(filter->output[s]);
        filter->product[s] = (split_complex){0};
        filter->output[s] = NULL;
    }
    free(filter->power.white);
    free(filter->power.greatest);
}

void filter_free(matched_filter *filter) {
    if (!filter)
        return;
    for (int size = 0; size < TRANSFORM_SIZES; size++)
        band_transform_free(&filter->transforms[size]);
    free_arrays(filter);
    antenna_norm_free(&filter->antenna);
    free(filter);
}

static emribank_status reserve(matched_filter *filter, size_t streams, size_t length,
                               emribank_error *error) {
    if (length <= filter->capacity)
        return EMRIBANK_OK;
    free_arrays(filter);
    filter->power.white = calloc(length / SCAN_BLOCK, sizeof *filter->power.white);
    filter->power.greatest = calloc(length / SCAN_BLOCK, sizeof *filter->power.greatest);
    bool allocated = filter->power.white && filter->power.greatest;
    for (size_t s = 0; s < streams; s++) {
        filter->product[s].re = simd_alloc((length / 2 + CORRELATE_SPARE) * sizeof(float));
        filter->product[s].im = simd_alloc((length / 2 + CORRELATE_SPARE) * sizeof(float));
        filter->output[s] = simd_alloc(2 * length * sizeof(float));
        allocated &= filter->product[s].re && filter->product[s].im && filter->output[s];
    }
    filter->capacity = allocated ? length : 0;
    return allocated ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

static emribank_status prepare_transform(matched_filter *filter, size_t bins,
                                         const band_transform **transform, emribank_error *error) {
    int size = band_transform_size(bins);
    if (size == TRANSFORM_SIZES)
        return FAIL(error, EMRIBANK_INVALID, "a band of %zu frequencies is too wide", bins);
    *transform = &filter->transforms[size];
    if (!(*transform)->length)
        TRY(band_transform_init(&filter->transforms[size], size, filter->correlator.simd, error));
    return EMRIBANK_OK;
}

static void clear_around(float *values, size_t count, bin_range kept) {
    memset(values, 0, kept.first * sizeof *values);
    memset(values + kept.first + kept.count, 0, (count - kept.first - kept.count) * sizeof *values);
}

/* The band goes in the middle of the transform, where the interpolation is best. */
static emribank_status fill_outputs(matched_filter *filter, const emribank_template *inspiral,
                                    double *norm, emribank_error *error) {
    const band_spectrum *band = &filter->data->spectrum;
    size_t bins = correlate_bins(band, inspiral).count, streams = band->streams;
    const band_transform *transform;
    TRY(prepare_transform(filter, bins, &transform, error));
    TRY(reserve(filter, streams, transform->length, error));
    bin_range middle = {(transform->length / 2 - bins) / 2, bins};
    split_complex start[MAX_STREAMS] = {0};
    for (size_t s = 0; s < streams; s++)
        start[s] = split_from(filter->product[s], middle.first);
    TRY(correlate_template(&filter->correlator, inspiral, start, norm, error));
    for (size_t s = 0; s < streams; s++) {
        clear_around(filter->product[s].re, transform->length / 2, middle);
        clear_around(filter->product[s].im, transform->length / 2, middle);
        band_transform_run(transform, filter->product[s], filter->output[s]);
    }
    filter->power.output = (filter_output){transform->length, filter->output[0], filter->output[1]};
    filter->power.bins = bins;
    return EMRIBANK_OK;
}

emribank_status filter_template(matched_filter *filter, const emribank_template *inspiral,
                                filter_peak *peak, emribank_error *error) {
    const conditioned_data *data = filter->data;
    double norm;
    *peak = (filter_peak){NAN, NAN};
    TRY(fill_outputs(filter, inspiral, &norm, error));
    if (!(norm > 0))
        return EMRIBANK_OK;
    size_t length = filter->power.output.length;
    filter->power.scale = 1 / sqrt(norm);
    if (data->options.has_sky)
        TRY(antenna_norm_set(&filter->antenna,
                             &(filter_output){length, filter->output[TEMPLATE_STREAM], NULL},
                             filter->power.scale, filter->correlator.simd, error));

    summit best = highest_summit(&filter->power, 0, length);
    double end_s = best.place / (double)length * data->length_s;
    end_s -= data->length_s * floor((end_s - inspiral->duration / 10) / data->length_s);
    *peak = (filter_peak){data->unit * sqrt(best.power), data->start_s + end_s};
    return EMRIBANK_OK;
}

double filter_snr2_at(const matched_filter *filter, double end_time_s) {
    const conditioned_data *data = filter->data;
    double share = (end_time_s - data->start_s) / data->length_s;
    double place = (share - floor(share)) * (double)filter->power.output.length;
    return data->unit * data->unit * power_at(&filter->power, place);
}
