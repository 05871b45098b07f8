/* The matched filter's output in pure noise, and its peak against a dense scan of that output. */
#include "support/check.h"
#include "task/search/inject.h"
#include "task/search/matched_filter.h"
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <math.h>
#include <stdlib.h>

#define DAY_S 86400.0

typedef struct {
    double m1, duration_s, length_s;
    size_t channels; /* 0 for no sky position */
} setting;

typedef struct {
    emribank_model *model;
    emribank_template *inspiral;
    emribank_noise *noise;
    conditioned_data data;
    matched_filter *filter;
    filter_peak peak;
} filtered_noise;

static void must(emribank_status status) {
    if (status != EMRIBANK_OK)
        abort();
}

static void filter_noise(setting s, uint64_t seed, filtered_noise *run) {
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = s.duration_s;
    must(emribank_model_new("eob", &run->model, NULL));
    must(emribank_template_new(run->model, &band, &(emribank_binary){s.m1, 10, 0.5, 0},
                               &run->inspiral, NULL));
    must(emribank_noise_new("lisa", &run->noise, NULL));
    injection plan = {run->model,
                      run->inspiral,
                      run->noise,
                      EMRIBANK_WAVEFORM_OPTIONS_INIT,
                      .delta_t_s = floor(0.45 / run->inspiral->f_final),
                      .length_s = s.length_s,
                      .seed = seed};
    plan.source.quantity = s.channels ? EMRIBANK_CHANNELS : EMRIBANK_POLARIZATIONS;
    plan.samples = 1024 * (size_t)ceil(s.length_s / plan.delta_t_s / 1024);
    plan.length_s = (double)plan.samples * plan.delta_t_s;
    strain_data strain;
    must(inject_simulate(&plan, &strain, NULL));
    strain.channels = s.channels ? s.channels : 1;
    condition_options options = {run->inspiral->f_lower, run->inspiral->f_final, s.channels > 0,
                                 .sky_theta = 0.3 * (double)(seed % 10), .sky_phi = (double)seed};
    must(condition_data(&strain, run->noise, &options, &run->data, NULL));
    strain_free(&strain);
    must(filter_new(&run->data, run->model, &run->filter, NULL));
    must(filter_template(run->filter, run->inspiral, &run->peak, NULL));
}

static void filtered_free(filtered_noise *run) {
    filter_free(run->filter);
    conditioned_free(&run->data);
    emribank_noise_free(run->noise);
    emribank_template_free(run->inspiral);
    emribank_model_free(run->model);
}

/* Kolmogorov's distance from chi-squared, the mean, and the tail above its 99th percentile. */
static void check_chi_squared(double *snr2, size_t count, double freedom) {
    double n = (double)count, distance = 0, mean = 0, tail = 0;
    gsl_sort(snr2, 1, count);
    for (size_t i = 0; i < count; i++) {
        double share = gsl_cdf_chisq_P(snr2[i], freedom);
        distance = fmax(distance, fabs(share - ((double)i + 0.5) / n));
        mean += snr2[i] / n;
        tail += share > 0.99;
    }
    CHECK_NEAR(distance * sqrt(n), 0, 1.95); /* exceeded once in a thousand */
    CHECK_NEAR(mean, freedom, 3.5 * sqrt(2 * freedom / n));
    CHECK_NEAR(tail, n / 100, 3.5 * sqrt(n / 100));
}

enum { DRAWS = 12000 };

/* Ends that lie many inverse bandwidths apart are independent. */
static void draw_outputs(setting s, size_t seeds, double snr2[DRAWS]) {
    size_t each = DRAWS / seeds;
    double level = 0;
    for (size_t seed = 0; seed < seeds; seed++) {
        filtered_noise run;
        filter_noise(s, seed, &run);
        for (size_t i = 0; i < each; i++)
            snr2[seed * each + i] =
                filter_snr2_at(run.filter, run.data.length_s * (double)i / (double)each);
        level += run.data.level / (double)seeds;
        filtered_free(&run);
    }
    CHECK_NEAR(level, 1, 0.02);
}

static void check_distribution(setting s, size_t seeds) {
    static double snr2[DRAWS];
    draw_outputs(s, seeds, snr2);
    check_chi_squared(snr2, DRAWS, s.channels ? 4 : 2);
}

static void noise_gives_chi_squared_with_two_degrees(void) {
    check_distribution((setting){1e6, 14 * DAY_S, 60 * DAY_S, 0}, 24);
    check_distribution((setting){3e6, 300 * DAY_S, 365 * DAY_S, 0}, 6);
}

static void with_a_sky_position_it_has_four(void) {
    check_distribution((setting){1e6, 14 * DAY_S, 60 * DAY_S, 1}, 20);
    check_distribution((setting){1e6, 14 * DAY_S, 60 * DAY_S, 2}, 20);
    check_distribution((setting){3e6, 300 * DAY_S, 365 * DAY_S, 1}, 6);
}

/* One channel over a day hardly tells the polarizations apart, and the second counts for less. */
static void short_templates_in_long_data_stay_between_two_and_four(void) {
    static double snr2[DRAWS];
    draw_outputs((setting){1e6, DAY_S, 200 * DAY_S, 1}, 6, snr2);
    gsl_sort(snr2, 1, DRAWS);
    for (size_t above = DRAWS / 2; above >= 10; above /= 4) {
        CU_ASSERT(snr2[DRAWS - above] > gsl_cdf_chisq_Qinv((double)above / DRAWS, 2));
        CU_ASSERT(snr2[DRAWS - above] < gsl_cdf_chisq_Qinv((double)above / DRAWS, 4));
    }
}

/* In noise many peaks are nearly as high as the highest, which is the hard case. */
static void the_peak_is_the_highest_point_of_the_output(void) {
    srand48(2);
    for (uint64_t seed = 0; seed < 90; seed++) {
        double duration_s = DAY_S * (0.2 + 4 * drand48());
        filtered_noise run;
        filter_noise((setting){5e5 * exp(2 * drand48()), duration_s, 6 * DAY_S, seed % 3}, seed,
                     &run);
        size_t points = 40 * run.data.spectrum.count + 1000;
        double highest = 0, snr2 = run.peak.snr * run.peak.snr;
        for (size_t i = 0; i < points; i++)
            highest = fmax(highest, filter_snr2_at(run.filter,
                                                   run.data.length_s * (double)i / (double)points));
        CHECK_RELATIVE(snr2, highest, 2e-3);
        CHECK_RELATIVE(filter_snr2_at(run.filter, run.peak.end_time_s), snr2, 2e-4);
        filtered_free(&run);
    }
}

TEST_MAIN(TEST(noise_gives_chi_squared_with_two_degrees), TEST(with_a_sky_position_it_has_four),
          TEST(short_templates_in_long_data_stay_between_two_and_four),
          TEST(the_peak_is_the_highest_point_of_the_output))
