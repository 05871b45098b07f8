#include "task/search/condition.h"

#include "numeric/error.h"
#include "task/search/demodulate.h"
#include <math.h>
#include <stdlib.h>

/* LISA's noise rises steeply towards low frequencies, and a series that just stops would spread it
 * over the band. A Gaussian step this many periods long at each end leaks nothing. */
static const double taper_periods = 16;

static const double euler_gamma = 0.5772156649015329;

typedef struct {
    const strain_data *strain;
    const emribank_noise *noise;
    conditioned_data *data;
    double least_psd, log_level;
} conditioner;

size_t conditioned_bytes(const conditioned_data *data) {
    return (data->spectrum.count + CORRELATE_SPARE) *
           (sizeof(double) + 2 * data->spectrum.streams * sizeof(float));
}

emribank_status conditioned_allocate(conditioned_data *data, emribank_error *error) {
    band_spectrum *band = &data->spectrum;
    size_t stride = band->count + CORRELATE_SPARE;
    void *block = calloc(1, conditioned_bytes(data));
    if (!block)
        return FAIL_NO_MEMORY(error);
    band->weight = block;
    float *next = (void *)(band->weight + stride);
    for (size_t s = 0; s < band->streams; s++, next += 2 * stride)
        band->stream[s] = (split_complex){next, next + stride};
    return EMRIBANK_OK;
}

void conditioned_free(conditioned_data *data) {
    free(data->spectrum.weight);
    *data = (conditioned_data){0};
}

/* The band's bins, with a margin for the modulation's sidebands. */
static void choose_bins(const conditioner *c) {
    const condition_options *options = &c->data->options;
    double df = 1 / c->data->length_s, margin = 2e-4 * options->f_high_hz + 8 / EMRIBANK_YEAR_S;
    size_t nyquist = (c->strain->count - 1) / 2;
    double first = fmax(1, floor((options->f_low_hz - margin) / df));
    double last = fmin((double)nyquist, ceil((options->f_high_hz + margin) / df));
    c->data->spectrum = (band_spectrum){.df = df,
                                        .first = (size_t)first,
                                        .count = (size_t)fmax(0, last - first + 1),
                                        .streams = options->has_sky ? MAX_STREAMS : 1};
}

static void weigh_bins(conditioner *c) {
    const band_spectrum *band = &c->data->spectrum;
    const condition_options *options = &c->data->options;
    double factor = options->has_sky ? emribank_noise_channel_factor(c->noise) : 1;
    c->least_psd = INFINITY;
    for (size_t i = 0; i < band->count; i++) {
        double f = (double)(band->first + i) * band->df;
        f = fmin(fmax(f, options->f_low_hz), options->f_high_hz);
        emribank_noise_psd(c->noise, 1, &f, &band->weight[i]);
        band->weight[i] *= factor;
        c->least_psd = fmin(c->least_psd, band->weight[i]);
    }
    for (size_t i = 0; i < band->count; i++)
        band->weight[i] = c->least_psd / band->weight[i];
}

static void copy_tapered(const conditioner *c, size_t channel, double *to) {
    size_t count = c->strain->count;
    double width =
        fmin(taper_periods / c->data->options.f_low_hz / c->strain->delta_t_s, (double)count / 16);
    for (size_t k = 0; k < count; k++) {
        double inside = (fmin((double)k, (double)(count - 1 - k)) + 0.5) / width;
        to[k] = c->strain->channel[channel][k] * (inside < 1 ? erfc(4 - 8 * inside) / 2 : 1);
    }
}

/* Leaves the channel over its noise in the band's bins of `fft`, scaled so that noise that follows
 * the curve has a mean square of twice the weight. */
static emribank_status whiten(conditioner *c, size_t channel, real_fft *fft,
                              emribank_error *error) {
    const band_spectrum *band = &c->data->spectrum;
    TRY(real_fft_init(fft, c->strain->count, error));
    copy_tapered(c, channel, fft->values);
    TRY(real_fft_forward(fft, error));
    double scale = c->strain->delta_t_s * sqrt(4 * band->df / c->least_psd);
    for (size_t i = 0; i < band->count; i++) {
        double *bin = &fft->values[2 * (band->first + i)];
        bin[0] *= scale * band->weight[i];
        bin[1] *= scale * band->weight[i];
        c->log_level += log((bin[0] * bin[0] + bin[1] * bin[1]) / (2 * band->weight[i]));
    }
    return EMRIBANK_OK;
}

/* Keeps `scale` times the band of each transform, as numbers near 1 and a unit: the filter works in
 * single precision, whatever the units of the data. */
static emribank_status keep_band(const real_fft *ffts, size_t streams, double scale,
                                 conditioned_data *data, emribank_error *error) {
    const band_spectrum *band = &data->spectrum;
    double sum = 0;
    for (size_t s = 0; s < streams; s++)
        for (size_t i = 2 * band->first; i < 2 * (band->first + band->count); i++)
            sum += ffts[s].values[i] * ffts[s].values[i];
    if (!isfinite(sum))
        return FAIL(error, EMRIBANK_INVALID, "the data's values are too large to be strain");
    double size = sum > 0 ? sqrt(sum) : 1;
    data->unit = scale * size;
    for (size_t s = 0; s < streams; s++)
        for (size_t i = 0; i < band->count; i++) {
            band->stream[s].re[i] = (float)(ffts[s].values[2 * (band->first + i)] / size);
            band->stream[s].im[i] = (float)(ffts[s].values[2 * (band->first + i) + 1] / size);
        }
    return EMRIBANK_OK;
}

static emribank_status demodulate_channel(conditioner *c, size_t channel,
                                          const real_fft streams[DATA_STREAMS],
                                          emribank_error *error) {
    const band_spectrum *band = &c->data->spectrum;
    real_fft whitened, series = {0};
    emribank_status status = whiten(c, channel, &whitened, error);
    if (status == EMRIBANK_OK)
        status = real_fft_init(&series, streams->count, error);
    if (status == EMRIBANK_OK) {
        for (size_t i = 2 * band->first; i < 2 * (band->first + band->count); i++)
            series.values[i] = whitened.values[i];
        status = real_fft_backward(&series, error);
    }
    if (status == EMRIBANK_OK)
        add_demodulated(c->data, channel, &series, streams);
    real_fft_free(&whitened);
    real_fft_free(&series);
    return status;
}

static emribank_status fill_two_streams(conditioner *c, real_fft streams[DATA_STREAMS],
                                        emribank_error *error) {
    const band_spectrum *band = &c->data->spectrum;
    size_t count = smooth_length(SAMPLES_PER_PERIOD * (band->first + band->count));
    for (size_t s = 0; s < DATA_STREAMS; s++)
        TRY(real_fft_init(&streams[s], count, error));
    for (size_t channel = 0; channel < c->data->channels; channel++)
        TRY(demodulate_channel(c, channel, streams, error));
    for (size_t s = 0; s < DATA_STREAMS; s++)
        TRY(real_fft_forward(&streams[s], error));
    for (size_t i = 0; i < band->count; i++)
        band->stream[TEMPLATE_STREAM].re[i] = (float)sqrt(band->weight[i]);
    return keep_band(streams, DATA_STREAMS, 1 / (double)count, c->data, error);
}

static emribank_status fill_one_stream(conditioner *c, real_fft *fft, emribank_error *error) {
    TRY(whiten(c, 0, fft, error));
    return keep_band(fft, 1, 1, c->data, error);
}

emribank_status condition_data(const strain_data *strain, const emribank_noise *noise,
                               const condition_options *options, conditioned_data *data,
                               emribank_error *error) {
    *data = (conditioned_data){.options = *options,
                               .channels = options->has_sky ? strain->channels : 1,
                               .start_s = strain->start_s,
                               .length_s = (double)strain->count * strain->delta_t_s};
    conditioner c = {.strain = strain, .noise = noise, .data = data};
    choose_bins(&c);
    TRY(conditioned_allocate(data, error));
    weigh_bins(&c);
    real_fft work[DATA_STREAMS] = {0};
    emribank_status status =
        options->has_sky ? fill_two_streams(&c, work, error) : fill_one_stream(&c, work, error);
    for (size_t s = 0; s < DATA_STREAMS; s++)
        real_fft_free(&work[s]);
    TRY(status);
    /* The geometric mean of exponential deviates is exp(-gamma) times their mean. */
    data->level = exp(c.log_level / (double)(data->channels * data->spectrum.count) + euler_gamma);
    return EMRIBANK_OK;
}
