/* A template fills a narrow band, so the filter's output is slow once its carrier is taken away.
 * Only that band is transformed, in the middle of a transform about twice as wide. That samples the
 * output finely enough to find its peaks, and a windowed sinc then climbs them. */
#include "task/search/matched_filter.h"

#include "numeric/error.h"
#include "task/search/antenna_norm.h"
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Transforms have 4, 5, 6 or 7 times a power of two points, from 4 << LEAST_SHIFT on. */
enum { SHAPES = 4, LEAST_SHIFT = 6, LENGTHS = SHAPES * 21 };

/* With a sky position, the patterns must hardly change within one block of the scan. */
enum { LEAST_SKY_LENGTH = 64 * SCAN_BLOCK };

/* The output is interpolated from TAPS samples at SUBSTEPS places between two, to about 1e-5. */
enum { TAPS = 16, SUBSTEPS = 8 };

/* At twice the bandwidth, a flat band's peak keeps 0.81 of its SNR^2 at the nearest sample. Samples
 * above this share of the best are climbed, which leaves room for any smooth band. */
static const double contender_share = 0.65;

struct matched_filter {
    const conditioned_data *data;
    const emribank_model *model;
    emribank_simd simd;
    antenna_norm antenna;
    float taps[SUBSTEPS][2 * TAPS]; /* each twice, for a real and an imaginary part */
    fftwf_plan plans[LENGTHS];
    size_t capacity;
    float *product[MAX_STREAMS], *output[MAX_STREAMS];
    whitening *white; /* for each block, like the next */
    float *greatest;
    /* Of the last template: */
    size_t length;
    double scale;
};

/* A band in the middle of the transform alternates the sign of the output, and so of the taps. */
static void fill_taps(matched_filter *filter) {
    for (int substep = 0; substep < SUBSTEPS; substep++)
        for (size_t i = 0; i < TAPS; i++) {
            double x = (double)i + 1 - TAPS / 2.0 - (double)substep / SUBSTEPS, edge = 2 * x / TAPS;
            double window = exp(11.5 * (sqrt(1 - edge * edge) - 1));
            double tap = (i % 2 ? -1 : 1) * window * (x == 0 ? 1 : sin(M_PI * x) / (M_PI * x));
            filter->taps[substep][2 * i] = filter->taps[substep][2 * i + 1] = (float)tap;
        }
}

emribank_status filter_new(const conditioned_data *data, const emribank_model *model,
                           matched_filter **filter, emribank_error *error) {
    *filter = calloc(1, sizeof **filter);
    if (!*filter)
        return FAIL_NO_MEMORY(error);
    (*filter)->data = data;
    (*filter)->model = model;
    (*filter)->simd = emribank_simd_active();
    fill_taps(*filter);
    emribank_status status =
        data->options.has_sky ? antenna_norm_init(&(*filter)->antenna, data, error) : EMRIBANK_OK;
    if (status != EMRIBANK_OK) {
        filter_free(*filter);
        *filter = NULL;
    }
    return status;
}

static void free_arrays(matched_filter *filter) {
    for (int s = 0; s < MAX_STREAMS; s++) {
        fftwf_free(filter->product[s]);
        fftwf_free(filter->output[s]);
    }
    free(filter->white);
    free(filter->greatest);
}

void filter_free(matched_filter *filter) {
    if (!filter)
        return;
    for (int i = 0; i < LENGTHS; i++)
        if (filter->plans[i])
            fftwf_destroy_plan(filter->plans[i]);
    free_arrays(filter);
    antenna_norm_free(&filter->antenna);
    free(filter);
}

static emribank_status reserve(matched_filter *filter, size_t length, emribank_error *error) {
    if (length <= filter->capacity)
        return EMRIBANK_OK;
    free_arrays(filter);
    filter->white = calloc(length / SCAN_BLOCK, sizeof *filter->white);
    filter->greatest = calloc(length / SCAN_BLOCK, sizeof *filter->greatest);
    bool allocated = filter->white && filter->greatest;
    for (size_t s = 0; s < filter->data->spectrum.streams; s++) {
        filter->product[s] = fftwf_alloc_real(2 * length);
        filter->output[s] = fftwf_alloc_real(2 * length);
        allocated &= filter->product[s] && filter->output[s];
    }
    filter->capacity = allocated ? length : 0;
    return allocated ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

static size_t transform_length(int index) {
    return (size_t)(SHAPES + index % SHAPES) << (LEAST_SHIFT + index / SHAPES);
}

/* Sets the filter's length, and makes room and a plan for it. */
static emribank_status plan_transform(matched_filter *filter, size_t bins, fftwf_plan *plan,
                                      emribank_error *error) {
    size_t least = filter->data->options.has_sky ? LEAST_SKY_LENGTH : 0;
    int index = 0;
    while (index + 1 < LENGTHS &&
           (transform_length(index) < 2 * bins || transform_length(index) < least))
        index++;
    filter->length = transform_length(index);
    TRY(reserve(filter, filter->length, error));
    if (!filter->plans[index])
        filter->plans[index] =
            fftwf_plan_dft_1d((int)filter->length, (fftwf_complex *)filter->product[0],
                              (fftwf_complex *)filter->output[0], FFTW_BACKWARD, FFTW_ESTIMATE);
    *plan = filter->plans[index];
    return *plan ? EMRIBANK_OK : FAIL(error, EMRIBANK_FAILED, "FFTW cannot plan the transform");
}

static emribank_status fill_outputs(matched_filter *filter, const emribank_template *inspiral,
                                    double *norm, emribank_error *error) {
    size_t bins = correlate_bins(&filter->data->spectrum, inspiral).count;
    fftwf_plan plan;
    TRY(plan_transform(filter, bins, &plan, error));
    const band_spectrum *band = &filter->data->spectrum;
    size_t before = (filter->length - bins) / 2, after = filter->length - bins - before;
    float *start[MAX_STREAMS] = {0};
    for (size_t s = 0; s < band->streams; s++) {
        start[s] = filter->product[s] + 2 * before;
        memset(filter->product[s], 0, 2 * before * sizeof(float));
        memset(start[s] + 2 * bins, 0, 2 * after * sizeof(float));
    }
    TRY(correlate_template(band, filter->model, inspiral, filter->simd, start, norm, error));
    for (size_t s = 0; s < band->streams; s++)
        fftwf_execute_dft(plan, (fftwf_complex *)filter->product[s],
                          (fftwf_complex *)filter->output[s]);
    return EMRIBANK_OK;
}

static whitening whitening_at(const matched_filter *filter, double sample) {
    if (!filter->data->options.has_sky)
        return (whitening){(float)filter->scale, 0, 0};
    return antenna_whitening(&filter->antenna, sample / SCAN_BLOCK, filter->scale);
}

/* Powers here are SNR^2 over the square of the data's unit. */
static double whitened_power(whitening w, const float z0[2], const float z1[2]) {
    double power = 0;
    for (int part = 0; part < 2; part++) {
        double first = w.a * z0[part], second = z1 ? w.b * z0[part] + w.c * z1[part] : 0;
        power += first * first + second * second;
    }
    return power;
}

static double sample_power(const matched_filter *filter, whitening w, size_t sample) {
    const float *second = filter->output[1];
    sample -= sample < filter->length ? 0 : filter->length;
    return whitened_power(w, filter->output[0] + 2 * sample, second ? second + 2 * sample : NULL);
}

static void interpolate(const matched_filter *filter, const float *output, size_t place,
                        float z[2]) {
    size_t first = (place / SUBSTEPS + filter->length + 1 - TAPS / 2) % filter->length;
    const float *from = output + 2 * first, *taps = filter->taps[place % SUBSTEPS];
    float wrapped[2 * TAPS], sum[4] = {0};
    if (first + TAPS > filter->length) {
        for (size_t i = 0; i < (size_t)2 * TAPS; i++)
            wrapped[i] = output[(2 * first + i) % (2 * filter->length)];
        from = wrapped;
    }
    for (int i = 0; i < 2 * TAPS; i += 4)
        for (int j = 0; j < 4; j++)
            sum[j] += taps[i + j] * from[i + j];
    z[0] = sum[0] + sum[2];
    z[1] = sum[1] + sum[3];
}

/* A place counts substeps, and may lie a whole length on. */
static double place_power(const matched_filter *filter, size_t place) {
    float z[DATA_STREAMS][2] = {0};
    for (size_t s = 0; s < DATA_STREAMS && filter->output[s]; s++)
        interpolate(filter, filter->output[s], place, z[s]);
    return whitened_power(whitening_at(filter, (double)place / SUBSTEPS), z[0], z[1]);
}

static double parabola(const double power[3], double x) {
    return power[1] + x * (power[2] - power[0] + x * (power[0] - 2 * power[1] + power[2])) / 2;
}

typedef struct {
    double power, place;
} summit;

static summit climb(const matched_filter *filter, size_t sample) {
    size_t place = (sample + filter->length) * SUBSTEPS;
    double power[3];
    for (size_t i = 0; i < 3; i++)
        power[i] = place_power(filter, place + i - 1);
    for (int step = 0; step < SCAN_BLOCK * SUBSTEPS && fmax(power[0], power[2]) > power[1];
         step++) {
        int ahead = power[2] > power[0] ? 2 : 0;
        place = ahead ? place + 1 : place - 1;
        power[2 - ahead] = power[1];
        power[1] = power[ahead];
        power[ahead] = place_power(filter, ahead ? place + 1 : place - 1);
    }
    double bend = power[0] - 2 * power[1] + power[2];
    double x = bend < 0 ? fmin(fmax((power[0] - power[2]) / (2 * bend), -1), 1) : 0;
    return (summit){parabola(power, x), (double)place + x};
}

static void climb_block(const matched_filter *filter, size_t block, double least, summit *best) {
    whitening w = filter->white[filter->data->options.has_sky ? block : 0];
    for (size_t sample = block * SCAN_BLOCK; sample < (block + 1) * SCAN_BLOCK; sample++) {
        double power = sample_power(filter, w, sample);
        if (power <= least || power < sample_power(filter, w, sample + 1) ||
            power < sample_power(filter, w, sample + filter->length - 1))
            continue;
        summit top = climb(filter, sample);
        if (top.power > best->power)
            *best = top;
    }
}

static summit highest_summit(const matched_filter *filter) {
    size_t blocks = filter->length / SCAN_BLOCK, top = 0;
    for (size_t b = 0; b < (filter->data->options.has_sky ? blocks : 1); b++)
        filter->white[b] = whitening_at(filter, ((double)b + 0.5) * SCAN_BLOCK);
    SIMD_CHOOSE(scan_blocks, filter->simd)
    (blocks, filter->output[0], filter->output[1], filter->white, filter->greatest);
    for (size_t b = 1; b < blocks; b++)
        top = filter->greatest[b] > filter->greatest[top] ? b : top;
    summit best = {0, 0};
    climb_block(filter, top, contender_share * filter->greatest[top], &best);
    for (size_t b = 0; b < blocks; b++)
        if (b != top && filter->greatest[b] > contender_share * best.power)
            climb_block(filter, b, contender_share * best.power, &best);
    return best;
}

emribank_status filter_template(matched_filter *filter, const emribank_template *inspiral,
                                filter_peak *peak, emribank_error *error) {
    const conditioned_data *data = filter->data;
    double norm;
    *peak = (filter_peak){NAN, NAN};
    TRY(fill_outputs(filter, inspiral, &norm, error));
    if (!(norm > 0))
        return EMRIBANK_OK;
    filter->scale = 1 / sqrt(norm);
    if (data->options.has_sky)
        TRY(antenna_norm_set(&filter->antenna, filter->length / SCAN_BLOCK,
                             filter->output[TEMPLATE_STREAM], error));

    summit best = highest_summit(filter);
    double end_s = best.place / (double)(SUBSTEPS * filter->length) * data->length_s;
    end_s -= data->length_s * floor((end_s - inspiral->duration / 10) / data->length_s);
    *peak = (filter_peak){data->unit * sqrt(best.power), data->start_s + end_s};
    return EMRIBANK_OK;
}

double filter_snr2_at(const matched_filter *filter, double end_time_s) {
    const conditioned_data *data = filter->data;
    double share = (end_time_s - data->start_s) / data->length_s, power[3];
    double place = (share - floor(share) + 1) * (double)(SUBSTEPS * filter->length);
    for (size_t i = 0; i < 3; i++)
        power[i] = place_power(filter, (size_t)round(place) + i - 1);
    return data->unit * data->unit * parabola(power, place - round(place));
}
