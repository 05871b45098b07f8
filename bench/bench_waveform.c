/* The cost of a year of h+ and hx at 10 s steps, made in memory, and how near the sampling loops
 * come to the processor's peak of fused multiply-adds.
 *
 * "whole" counts everything from the masses on: the template, the modes, the segments and the
 * samples, stored in one array. "loops" is the sampling alone, in pieces that stay in the cache. */
#include "peak.h"
#include "signal/waveform_parts.h"
#include "timing.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPEATS = 15, PIECE = 8192 };
static const double step_s = 10;

/* Multiplies and multiply-adds for the mean sample in time, as counted in synthesis.simd.c. Plain
 * additions, and the few scalar products that start a tile, are left out. */
static double real_operations(const emribank_waveform *waveform) {
    size_t terms = waveform->term_count;
    double harmonics = (double)terms / 2, sum = 0;
    for (size_t s = 0; s < waveform->segment_count; s++) {
        double width = waveform->edges[s + 1] - waveform->edges[s];
        sample_run run = {.slope = 2 * step_s / width};
        for (int k = 0; k < PHASE_TERMS; k++)
            run.turns[k] = waveform->terms[0].m * waveform->turns[s][k];
        bool is_tiled = tile_length(&run, terms, &waveform->envelopes[s * terms]) > 0;
        sum += width * (is_tiled ? 19 + 8 * harmonics : 24 + 16 * harmonics);
    }
    return sum / waveform->edges[waveform->segment_count] + 2 * (harmonics - 1);
}

static void must(emribank_status status, const emribank_error *error) {
    if (status != EMRIBANK_OK) {
        fprintf(stderr, "bench_waveform: %s\n", error->message);
        exit(1);
    }
}

typedef struct {
    const char *name;
    emribank_quantity quantity;
    emribank_domain domain;
    size_t modes;
} variant;

/* The twenty modes up to l = 6. */
static emribank_waveform_options options_of(variant v, emribank_lm modes[20]) {
    for (int l = 2, i = 0; l <= 6; l++)
        for (int m = l; m >= 1; m--)
            modes[i++] = (emribank_lm){l, m};
    emribank_waveform_options options = EMRIBANK_WAVEFORM_OPTIONS_INIT;
    options.quantity = v.quantity;
    options.domain = v.domain;
    options.modes = modes;
    options.mode_count = v.modes;
    options.inclination = 1;
    options.sky_theta = 1;
    return options;
}

typedef struct {
    double whole, setup, loops; /* seconds: the least of each */
    size_t samples;
    double operations;
} costs;

static void time_once(const emribank_model *model, variant v, double *samples, costs *least) {
    emribank_lm modes[20];
    emribank_waveform_options options = options_of(v, modes);
    emribank_band band = EMRIBANK_BAND_INIT;
    emribank_template *inspiral;
    emribank_waveform *waveform;
    emribank_error error;
    double step = v.domain == EMRIBANK_TIME ? step_s : 1 / EMRIBANK_YEAR_S;

    double start = cpu_seconds();
    must(
        emribank_template_new(model, &band, &(emribank_binary){1e6, 10, 0.5, 0}, &inspiral, &error),
        &error);
    must(emribank_waveform_new(model, inspiral, &options, &waveform, &error), &error);
    must(emribank_waveform_length(waveform, 0, step, &least->samples, &error), &error);
    double ready = cpu_seconds();
    must(emribank_waveform_sample(waveform, 0, step, 0, least->samples, samples, &error), &error);
    double done = cpu_seconds();
    for (size_t first = 0; first < least->samples; first += PIECE)
        must(emribank_waveform_sample(waveform, 0, step, first, PIECE, samples, &error), &error);
    least->loops = fmin(least->loops, cpu_seconds() - done);
    least->setup = fmin(least->setup, ready - start);
    least->whole = fmin(least->whole, done - start);
    least->operations = real_operations(waveform);
    emribank_waveform_free(waveform);
    emribank_template_free(inspiral);
}

static void report(const char *model_name, variant v, double *samples, double unit, double peak) {
    emribank_model *model;
    emribank_error error;
    must(emribank_model_new(model_name, &model, &error), &error);
    costs least = {INFINITY, INFINITY, INFINITY, 0, 0};
    for (int i = 0; i < REPEATS; i++)
        time_once(model, v, samples, &least);
    emribank_model_free(model);
    double n = (double)least.samples;
    printf("%-15s %-22s %8zu %8.2f %8.2f %8.2f %8.3f %8.2f", model_name, v.name, least.samples,
           1e3 * least.setup, 1e3 * least.whole, 1e9 * least.whole / n, least.whole / n / unit,
           1e9 * least.loops / n);
    if (v.domain == EMRIBANK_TIME && !isnan(peak))
        printf(" %6.0f %6.0f%%", least.operations, 100 * least.operations * n / least.loops / peak);
    printf("\n");
}

int main(void) {
    const variant variants[] = {
        {"h+, hx, (2,2)", EMRIBANK_POLARIZATIONS, EMRIBANK_TIME, 1},
        {"h+, hx, 20 modes", EMRIBANK_POLARIZATIONS, EMRIBANK_TIME, 20},
        {"channels, 20 modes", EMRIBANK_CHANNELS, EMRIBANK_TIME, 20},
        {"spectra, 20 modes", EMRIBANK_POLARIZATIONS, EMRIBANK_FREQUENCY, 20},
    };
    double *samples = malloc(2 * (size_t)(EMRIBANK_YEAR_S / step_s + 2) * sizeof *samples);
    if (!samples)
        return 1;
    double unit = unit_seconds(), peak = peak_rate();
    printf("%s; the unit is %.1f ns; the peak is %.1f multiply-adds a nanosecond\n",
           emribank_simd_name(emribank_simd_active()), 1e9 * unit, 1e-9 * peak);
    printf("%-15s %-22s %8s %8s %8s %8s %8s %8s %6s %7s\n", "model", "waveform", "samples",
           "setup ms", "whole ms", "whole ns", "units", "loops ns", "ops", "of peak");
    for (size_t i = 0; i < sizeof variants / sizeof variants[0]; i++)
        report("seob", variants[i], samples, unit, peak);
    for (size_t i = 0; i < 2; i++)
        report("seob-teukolsky", variants[i], samples, unit, peak);
    free(samples);
    return 0;
}
