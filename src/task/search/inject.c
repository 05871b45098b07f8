#include "task/search/inject.h"

#include "numeric/error.h"
#include "task/search/real_fft.h"
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

enum { PIECE = 2048 };

/* Below this, where LISA's curves rise without bound, the noise is level. */
static const double level_below_hz = 1e-4;

static bool has_channels(const injection *plan) {
    return plan->source.quantity == EMRIBANK_CHANNELS;
}

static emribank_status make_waveform(const injection *plan, emribank_domain domain,
                                     emribank_waveform **waveform, emribank_error *error) {
    emribank_waveform_options options = plan->source;
    options.domain = domain;
    options.start_s = isnan(options.start_s) ? 0 : options.start_s;
    if (!has_channels(plan))
        options.quantity = EMRIBANK_MODES;
    return emribank_waveform_new(plan->model, plan->inspiral, &options, waveform, error);
}

/* 1, 2 or 5 times a power of ten, with room above the signal for its neighbours in a bank. */
static double round_step(double f_high_hz) {
    double most = 0.25 / f_high_hz, decade = pow(10, floor(log10(most)));
    return decade * (most >= 5 * decade ? 5 : most >= 2 * decade ? 2 : 1);
}

static emribank_status choose_step(injection *plan, const emribank_waveform *waveform,
                                   emribank_error *error) {
    double f_low, f_high;
    size_t length;
    emribank_waveform_band(waveform, &f_low, &f_high);
    TRY(emribank_noise_check(plan->noise, f_low, f_high, error));
    if (isnan(plan->delta_t_s))
        plan->delta_t_s = round_step(f_high);
    return emribank_waveform_length(waveform, 0, plan->delta_t_s, &length, error);
}

/* By default an eighth of the signal's duration lies on each side of it. */
static emribank_status choose_span(injection *plan, emribank_error *error) {
    double duration = plan->inspiral->duration, *start = &plan->source.start_s;
    bool is_free = isnan(plan->length_s);
    if (isnan(*start))
        *start = is_free ? duration / 8 : fmax(0, (plan->length_s - duration) / 2);
    double length_s = is_free ? *start + duration * 9 / 8 : plan->length_s;
    if (*start < 0 || *start + duration > length_s * (1 + 1e-9))
        return FAIL(error, EMRIBANK_INVALID,
                    "the signal runs from %.9g to %.9g s, and the data from 0 to %.9g s; change "
                    "--start, --length or --duration",
                    *start, *start + duration, length_s);
    double samples = fmax(2, ceil(length_s / plan->delta_t_s - 1e-6));
    if (samples > (double)MAX_STRAIN_SAMPLES)
        return FAIL(
            error, EMRIBANK_INVALID,
            "%.9g s at steps of %g s make %.3g samples, and the limit is %ju; take a longer "
            "--dt, a shorter --duration or a lower --f-max",
            length_s, plan->delta_t_s, samples, (uintmax_t)MAX_STRAIN_SAMPLES);
    plan->samples = is_free ? smooth_length((size_t)samples) : (size_t)samples;
    plan->length_s = (double)plan->samples * plan->delta_t_s;
    return EMRIBANK_OK;
}

/* The midpoint rule, on steps fine enough for the beats between harmonics to cancel. */
static emribank_status channels_snr(const injection *plan, const emribank_waveform *spectrum,
                                    double *snr, emribank_error *error) {
    double f_low, f_high, sum = 0;
    emribank_waveform_band(spectrum, &f_low, &f_high);
    size_t pieces = (size_t)fmax(8, ceil((f_high - f_low) * plan->inspiral->duration / PIECE));
    double df = (f_high - f_low) / (double)(pieces * PIECE);
    for (size_t first = 0; first < pieces * PIECE; first += PIECE) {
        double h[CHANNEL_COUNT][PIECE][2], f[PIECE], psd[PIECE];
        TRY(emribank_waveform_sample(spectrum, f_low + df / 2, df, first, PIECE, (double *)h,
                                     error));
        for (size_t k = 0; k < PIECE; k++)
            f[k] = f_low + ((double)(first + k) + 0.5) * df;
        emribank_noise_psd(plan->noise, PIECE, f, psd);
        for (int c = 0; c < CHANNEL_COUNT; c++)
            for (size_t k = 0; k < PIECE; k++)
                sum += (h[c][k][0] * h[c][k][0] + h[c][k][1] * h[c][k][1]) / psd[k];
    }
    *snr = sqrt(4 * df * sum / emribank_noise_channel_factor(plan->noise));
    return EMRIBANK_OK;
}

static emribank_status measure_snr(const injection *plan, double *snr, emribank_error *error) {
    if (!has_channels(plan))
        return emribank_snr(plan->noise, plan->model, plan->inspiral, plan->source.distance_gpc,
                            snr, error);
    emribank_waveform *spectrum;
    TRY(make_waveform(plan, EMRIBANK_FREQUENCY, &spectrum, error));
    emribank_status status = channels_snr(plan, spectrum, snr, error);
    emribank_waveform_free(spectrum);
    return status;
}

emribank_status inject_plan(injection *plan, emribank_error *error) {
    emribank_waveform *waveform;
    TRY(make_waveform(plan, EMRIBANK_TIME, &waveform, error));
    emribank_status status = choose_step(plan, waveform, error);
    emribank_waveform_free(waveform);
    TRY(status);
    TRY(choose_span(plan, error));
    double snr;
    TRY(measure_snr(plan, &snr, error));
    if (isnan(plan->snr))
        plan->snr = snr;
    else if (plan->snr > 0 && !(snr > 0))
        return FAIL(error, EMRIBANK_INVALID, "these modes do not radiate towards this inclination");
    else
        plan->source.distance_gpc *= plan->snr > 0 ? snr / plan->snr : INFINITY;
    return EMRIBANK_OK;
}

/* Independent Gaussian amplitudes at each frequency, so the noise is periodic over the data. */
static emribank_status draw_noise(const injection *plan, gsl_rng *random, real_fft *fft,
                                  emribank_error *error) {
    double f_low, f_high,
        share = has_channels(plan) ? emribank_noise_channel_factor(plan->noise) : 1;
    emribank_noise_range(plan->noise, &f_low, &f_high);
    f_low = fmax(f_low, fmin(level_below_hz, plan->inspiral->f_lower / 4));
    for (size_t k = 0; k <= fft->count / 2; k++) {
        double f = fmin(fmax((double)k / plan->length_s, f_low), f_high), psd;
        emribank_noise_psd(plan->noise, 1, &f, &psd);
        bool is_real = k == 0 || 2 * k == fft->count;
        double sigma = sqrt(share * psd / plan->length_s / (is_real ? 2 : 4));
        fft->values[2 * k] = gsl_ran_gaussian_ziggurat(random, sigma);
        fft->values[2 * k + 1] = is_real ? 0 : gsl_ran_gaussian_ziggurat(random, sigma);
    }
    return real_fft_backward(fft, error);
}

static emribank_status add_noise(const injection *plan, strain_data *data, emribank_error *error) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    if (!random)
        return FAIL_NO_MEMORY(error);
    gsl_rng_set(random, plan->seed + 1); /* GSL takes 0 for another seed */
    real_fft fft;
    emribank_status status = real_fft_init(&fft, data->count, error);
    for (size_t c = 0; c < data->channels && status == EMRIBANK_OK; c++) {
        status = draw_noise(plan, random, &fft, error);
        for (size_t k = 0; k < data->count; k++)
            data->channel[c][k] += fft.values[k];
    }
    real_fft_free(&fft);
    gsl_rng_free(random);
    return status;
}

static emribank_status add_signal(const injection *plan, const emribank_waveform *waveform,
                                  strain_data *data, emribank_error *error) {
    for (size_t first = 0; first < data->count; first += PIECE) {
        double h[2 * PIECE];
        TRY(emribank_waveform_sample(waveform, 0, plan->delta_t_s, first, PIECE, h, error));
        for (size_t c = 0; c < data->channels; c++)
            for (size_t k = 0; k < PIECE && first + k < data->count; k++)
                data->channel[c][first + k] +=
                    has_channels(plan) ? h[c * PIECE + k] : h[2 * k] / sqrt(M_PI);
    }
    return EMRIBANK_OK;
}

emribank_status inject_simulate(const injection *plan, strain_data *data, emribank_error *error) {
    *data = (strain_data){.count = plan->samples,
                          .channels = has_channels(plan) ? CHANNEL_COUNT : 1,
                          .delta_t_s = plan->delta_t_s};
    for (size_t c = 0; c < data->channels; c++) {
        data->channel[c] = calloc(data->count, sizeof(double));
        if (!data->channel[c])
            return FAIL_NO_MEMORY(error);
    }
    if (!plan->is_noiseless)
        TRY(add_noise(plan, data, error));
    if (plan->snr == 0)
        return EMRIBANK_OK;
    emribank_waveform *waveform;
    TRY(make_waveform(plan, EMRIBANK_TIME, &waveform, error));
    emribank_status status = add_signal(plan, waveform, data, error);
    emribank_waveform_free(waveform);
    return status;
}
