/* Waveforms against their definitions, evaluated sample by sample with no segments or fits. */
#include "signal/detector.h"
#include "signal/spin_harmonic.h"
#include "support/check.h"
#include <complex.h>
#include <emribank/noise.h>
#include <emribank/waveform.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DAY_S 86400.0
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
    const char *model;
    emribank_binary binary;
    double duration_s, f_max_hz;
} source_case;

static const source_case sources[] = {
    {"seob", {1e6, 10, 0.5, 0.3}, EMRIBANK_YEAR_S, 0},
    {"eob", {1e5, 10, 0.9, 0}, EMRIBANK_YEAR_S, 0.01},
    {"teukolsky", {2e6, 30, 0.999, 0}, 4 * EMRIBANK_YEAR_S, 0},
    {"seob", {1e4, 1e3, -0.9, 1}, EMRIBANK_YEAR_S, 0},
    {"seob-teukolsky", {1e7, 1, 0, 0}, DAY_S, 0},
    {"kludge", {1e6, 10, -0.5, 0}, 100 * EMRIBANK_YEAR_S, 0},
};

static const emribank_lm some_modes[] = {{3, 3}, {2, 2}, {2, 1}, {3, 2}, {8, 8}, {5, 4}};

typedef struct {
    emribank_model *model;
    emribank_template *inspiral;
} source;

static source source_new(source_case c) {
    source s = {0};
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = c.duration_s;
    band.f_max_hz = c.f_max_hz;
    if (emribank_model_new(c.model, &s.model, NULL) ||
        emribank_template_new(s.model, &band, &c.binary, &s.inspiral, NULL))
        abort();
    return s;
}

static void source_free(source s) {
    emribank_template_free(s.inspiral);
    emribank_model_free(s.model);
}

static emribank_waveform *waveform_new(source s, const emribank_waveform_options *options) {
    emribank_waveform *waveform;
    emribank_error error;
    if (emribank_waveform_new(s.model, s.inspiral, options, &waveform, &error)) {
        puts(error.message);
        abort();
    }
    return waveform;
}

static emribank_waveform_options tilted(emribank_quantity quantity, emribank_domain domain) {
    emribank_waveform_options options = EMRIBANK_WAVEFORM_OPTIONS_INIT;
    options.quantity = quantity;
    options.domain = domain;
    options.modes = some_modes;
    options.mode_count = COUNT(some_modes);
    options.distance_gpc = 2.5;
    options.inclination = 1.1;
    options.phase = 0.7;
    options.start_s = 1e6;
    options.sky_theta = 2.1;
    options.sky_phi = -0.8;
    options.polarization = 0.4;
    options.allow_aliasing = 1;
    return options;
}

static void sample_at(const emribank_waveform *waveform, double where, void *values) {
    CU_ASSERT(emribank_waveform_sample(waveform, where, 1, 0, 1, values, NULL) == EMRIBANK_OK);
}

/* Goldberg's sum. */
static double summed_harmonic(int l, int m, double theta) {
    double sum = 0;
    for (int r = m > 2 ? m - 2 : 0; r <= l - 2 && r <= l + m; r++)
        sum += (r % 2 ? -1 : 1) * pow(cos(theta / 2), 2 * l + m - 2 * r - 2) *
               pow(sin(theta / 2), 2 * r + 2 - m) /
               (gsl_sf_fact(r) * gsl_sf_fact(l + m - r) * gsl_sf_fact(l - 2 - r) *
                gsl_sf_fact(r + 2 - m));
    return sum * sqrt((2 * l + 1) / (4 * M_PI) * gsl_sf_fact(l + m) * gsl_sf_fact(l - m) *
                      gsl_sf_fact(l + 2) * gsl_sf_fact(l - 2));
}

static void harmonics_match_the_sum_and_are_complete(void) {
    CHECK_NEAR(spin_harmonic(2, 2, 0.9), sqrt(5 / (64 * M_PI)) * pow(1 + cos(0.9), 2), 1e-15);
    for (int l = 2; l <= EMRIBANK_MAX_L; l++) {
        double theta = 0.05 * l - 0.1, total = 0;
        for (int m = -l; m <= l; m++) {
            total += pow(spin_harmonic(l, m, theta), 2);
            if (l <= 12)
                CHECK_NEAR(spin_harmonic(l, m, 1.3), summed_harmonic(l, m, 1.3), 1e-12);
        }
        CHECK_RELATIVE(total, (2 * l + 1) / (4 * M_PI), 1e-11);
    }
}

/* Cutler's angles in the detector's frame, and the patterns of a right-angled detector. */
static antenna_pattern pattern_from_angles(double theta_s, double phi_s, double psi_s, double t) {
    double a = 2 * M_PI * t / EMRIBANK_YEAR_S, s = sqrt(3) / 2, d = a - phi_s;
    double cos_theta = cos(theta_s) / 2 - s * sin(theta_s) * cos(d);
    double phi = a + atan2(s * cos(theta_s) + sin(theta_s) * cos(d) / 2, sin(theta_s) * sin(d));
    /* The detector's pole lies this far west and north of the source. */
    double west = s * sin(d), north = sin(theta_s) / 2 + s * cos(theta_s) * cos(d);
    double psi = psi_s + atan2(west, north);
    antenna_pattern pattern;
    for (int c = 0; c < CHANNEL_COUNT; c++) {
        double even = (1 + cos_theta * cos_theta) / 2 * cos(2 * phi - c * M_PI_2);
        double odd = cos_theta * sin(2 * phi - c * M_PI_2);
        pattern.plus[c] = -s * (even * cos(2 * psi) + odd * sin(2 * psi));
        pattern.cross[c] = s * (even * sin(2 * psi) - odd * cos(2 * psi));
    }
    return pattern;
}

static double complex exact_mode(source s, const emribank_waveform_options *options, emribank_lm lm,
                                 double f, double phase) {
    double mass_s, nu, h[2];
    emribank_model_scales(s.model, &s.inspiral->binary, &mass_s, &nu);
    emribank_shape shape = {nu, s.inspiral->binary.q1, s.inspiral->binary.q2};
    double v = cbrt(M_PI * mass_s * f);
    CU_ASSERT(emribank_mode(s.model, &shape, lm.l, lm.m, 1, &v, h, NULL) == EMRIBANK_OK);
    double phi = options->phase + (phase + s.inspiral->total_phase) / 2;
    return nu * mass_s * 299792458 / (options->distance_gpc * EMRIBANK_GPC_M) * (h[0] + I * h[1]) *
           cexp(-I * (lm.m * phi));
}

/* h+ - i hx */
static double complex exact_strain(source s, const emribank_waveform_options *options, double f,
                                   double phase) {
    double complex sum = 0;
    for (size_t i = 0; i < options->mode_count; i++) {
        emribank_lm lm = options->modes[i];
        double complex h = exact_mode(s, options, lm, f, phase);
        sum += h * summed_harmonic(lm.l, lm.m, options->inclination) +
               pow(-1, lm.l) * conj(h) * summed_harmonic(lm.l, -lm.m, options->inclination);
    }
    return sum;
}

/* Half of the probes are even over the span, and half crowd towards its end. */
enum { PROBES = 120 };
static double share_left(int probe) {
    return probe % 2 ? (probe + 0.37) / PROBES : exp(-0.11 * probe - 1e-3);
}

static void check_in_time(source s, emribank_quantity quantity) {
    emribank_waveform_options options = tilted(quantity, EMRIBANK_TIME);
    emribank_waveform *waveform = waveform_new(s, &options);
    for (int probe = 0; probe < PROBES; probe++) {
        double left = -share_left(probe) * s.inspiral->duration, f, phase;
        double t = options.start_s + s.inspiral->duration + left;
        emribank_template_at_times(s.inspiral, 1, &left, &f, &phase, NULL);
        double tolerance = 2e-5 * cabs(exact_mode(s, &options, some_modes[1], f, phase));
        if (quantity == EMRIBANK_MODES) {
            double complex h[COUNT(some_modes)];
            sample_at(waveform, t, h);
            for (size_t i = 0; i < COUNT(some_modes); i++)
                CHECK_NEAR(cabs(h[i] - exact_mode(s, &options, some_modes[i], f, phase)), 0,
                           tolerance);
            continue;
        }
        antenna_pattern pattern = {{1, 0}, {0, 1}};
        if (quantity == EMRIBANK_CHANNELS) {
            pattern =
                pattern_from_angles(options.sky_theta, options.sky_phi, options.polarization, t);
            phase += 2 * M_PI * f * 499.00478383615643 * sin(options.sky_theta) *
                     cos(2 * M_PI * t / EMRIBANK_YEAR_S - options.sky_phi);
        }
        double complex exact = exact_strain(s, &options, f, phase);
        double h[2];
        sample_at(waveform, t, h);
        for (int c = 0; c < 2; c++)
            CHECK_NEAR(h[c], pattern.plus[c] * creal(exact) - pattern.cross[c] * cimag(exact),
                       tolerance);
    }
    emribank_waveform_free(waveform);
}

static void time_series_follow_their_definitions(void) {
    for (size_t i = 0; i < COUNT(sources); i++) {
        source s = source_new(sources[i]);
        check_in_time(s, EMRIBANK_MODES);
        check_in_time(s, EMRIBANK_POLARIZATIONS);
        check_in_time(s, EMRIBANK_CHANNELS);
        source_free(s);
    }
}

static void spectra_follow_stationary_phase(void) {
    for (size_t i = 0; i < COUNT(sources); i++) {
        source s = source_new(sources[i]);
        emribank_waveform_options options = tilted(EMRIBANK_MODES, EMRIBANK_FREQUENCY);
        emribank_waveform *waveform = waveform_new(s, &options);
        double band = s.inspiral->f_final - s.inspiral->f_lower;
        for (int probe = 1; probe < PROBES; probe += 2) {
            double f = s.inspiral->f_final - share_left(probe) * band, d = 1e-4 * fmin(band, f);
            double around[3] = {f, f - d, f + d}, t[3], phase[3];
            emribank_template_at_frequencies(s.inspiral, 3, around, t, phase, NULL);
            double clock = options.start_s + s.inspiral->duration + t[0];
            for (size_t j = 0; j < COUNT(some_modes); j++) {
                double harmonic = some_modes[j].m / 2.0;
                double complex h[COUNT(some_modes)];
                double complex exact = exact_mode(s, &options, some_modes[j], f, phase[0]) *
                                       sqrt((t[2] - t[1]) / (2 * d * harmonic)) *
                                       cexp(I * (2 * M_PI * harmonic * f * clock - M_PI_4));
                sample_at(waveform, harmonic * f, h);
                CHECK_NEAR(cabs(h[j] / exact - 1), 0, 1e-4);
            }
        }
        emribank_waveform_free(waveform);
        source_free(s);
    }
}

/* Cuts the grid at random, and compares the bits with those of one call. */
static void check_pieces(const emribank_waveform *waveform, double origin, double step) {
    size_t length, series, parts;
    REQUIRE(emribank_waveform_length(waveform, origin, step, &length, NULL) == EMRIBANK_OK);
    emribank_waveform_shape(waveform, &series, &parts);
    size_t total = length + 9, bytes = series * total * parts * sizeof(double);
    double *whole = malloc(bytes), *part = malloc(bytes);
    if (!whole || !part)
        abort();
    memset(whole, 0xff, bytes);
    emribank_waveform_sample(waveform, origin, step, 0, total, whole, NULL);
    double last = 0;
    for (size_t i = 0; i < series; i++) {
        CU_ASSERT(whole[i * total * parts] == 0 && whole[(i * total + length) * parts] == 0);
        last += fabs(whole[(i * total + length - 1) * parts]);
    }
    CU_ASSERT(last > 0);
    for (size_t first = 0, count; first < total; first += count) {
        count = (size_t)fmin(exp(7 * drand48()), (double)(total - first));
        memset(part, 0xff, series * count * parts * sizeof(double));
        emribank_waveform_sample(waveform, origin, step, first, count, part, NULL);
        for (size_t i = 0; i < series; i++)
            CU_ASSERT(memcmp((char *)&part[i * count * parts],
                             (char *)&whole[(i * total + first) * parts],
                             count * parts * sizeof(double)) == 0);
    }
    free(whole);
    free(part);
}

static void samples_do_not_depend_on_the_pieces(void) {
    source s = source_new((source_case){"eob", {1e6, 10, 0.5, 0}, 4 * DAY_S, 0});
    srand48(1);
    for (int quantity = 0; quantity <= EMRIBANK_CHANNELS; quantity++)
        for (int domain = 0; domain <= EMRIBANK_FREQUENCY; domain++) {
            emribank_waveform_options options = tilted(quantity, domain);
            emribank_waveform *waveform = waveform_new(s, &options);
            if (domain == EMRIBANK_TIME)
                check_pieces(waveform, options.start_s - 1234.5, 2.3); /* some on tiles, some not */
            else
                check_pieces(waveform, 0, 7e-7);
            emribank_waveform_free(waveform);
        }
    source_free(s);
}

/* A sample of a dense grid lies on a tile, and the same one of a sparse grid does not. */
static void check_tiles(source s, emribank_quantity quantity, double step) {
    emribank_waveform_options options = tilted(quantity, EMRIBANK_TIME);
    emribank_waveform *waveform = waveform_new(s, &options);
    double worst = 0;
    for (int probe = 0; probe < PROBES; probe++) {
        double left = -share_left(probe) * s.inspiral->duration, f, phase;
        size_t k = (size_t)((s.inspiral->duration + left) / step);
        double dense[2 * COUNT(some_modes)] = {0}, sparse[2 * COUNT(some_modes)] = {0};
        emribank_waveform_sample(waveform, options.start_s, step, k, 1, dense, NULL);
        emribank_waveform_sample(waveform, options.start_s + (double)k * step, 1e12, 0, 1, sparse,
                                 NULL);
        emribank_template_at_times(s.inspiral, 1, &left, &f, &phase, NULL);
        double size = cabs(exact_mode(s, &options, some_modes[1], f, phase));
        for (size_t i = 0; i < COUNT(dense); i++)
            worst = fmax(worst, fabs(dense[i] - sparse[i]) / size);
    }
    CHECK_NEAR(worst, 0, 2e-7);
    emribank_waveform_free(waveform);
}

static void tiles_keep_the_segments_accuracy(void) {
    for (size_t i = 0; i < COUNT(sources); i++) {
        source s = source_new(sources[i]);
        for (int quantity = 0; quantity <= EMRIBANK_CHANNELS; quantity++)
            check_tiles(s, quantity, 8);
        source_free(s);
    }
}

static void vector_widths_agree(void) {
    enum { SAMPLES = 1001 };
    source s = source_new(sources[0]);
    emribank_waveform_options options = tilted(EMRIBANK_CHANNELS, EMRIBANK_TIME);
    double h[2][2 * SAMPLES];
    for (int narrow = 0; narrow < 2; narrow++) {
        if (narrow)
            setenv("EMRIBANK_SIMD", "portable", 1);
        emribank_waveform *waveform = waveform_new(s, &options);
        emribank_waveform_sample(waveform, 2e7, 10, 0, SAMPLES, h[narrow], NULL);
        emribank_waveform_free(waveform);
    }
    unsetenv("EMRIBANK_SIMD");
    CU_ASSERT(fabs(h[0][0]) > 1e-25);
    for (int k = 0; k < 2 * SAMPLES; k++)
        CHECK_NEAR(h[1][k], h[0][k], 1e-31);
    source_free(s);
}

static double channels_snr2(source s, const emribank_waveform_options *options,
                            const emribank_noise *noise) {
    enum { BINS = 1000 };
    double df = (s.inspiral->f_final - s.inspiral->f_lower) / BINS, sum = 0;
    double complex h[2][BINS];
    emribank_waveform *waveform = waveform_new(s, options);
    emribank_waveform_sample(waveform, s.inspiral->f_lower + df / 2, df, 0, BINS, (double *)h,
                             NULL);
    emribank_waveform_free(waveform);
    for (int k = 0; k < BINS; k++) {
        double f = s.inspiral->f_lower + (k + 0.5) * df, psd;
        emribank_noise_psd(noise, 1, &f, &psd);
        sum += 4 * df * (pow(cabs(h[0][k]), 2) + pow(cabs(h[1][k]), 2)) / psd;
    }
    return sum / emribank_noise_channel_factor(noise);
}

/* SNR^2 is a polynomial of degree 4 in each direction, so these rules average it exactly. */
static void channels_average_to_the_averaged_snr(void) {
    const double cosine[3] = {-sqrt(0.6), 0, sqrt(0.6)}, weight[3] = {5. / 18, 8. / 18, 5. / 18};
    source s = source_new((source_case){"seob", {1e6, 10, 0.5, 0}, 100 * DAY_S, 0});
    emribank_noise *noise;
    REQUIRE(emribank_noise_new("lisa", &noise, NULL) == EMRIBANK_OK);
    emribank_waveform_options options = tilted(EMRIBANK_CHANNELS, EMRIBANK_FREQUENCY);
    options.mode_count = 0;
    double mean = 0, snr;
    for (int n = 0; n < 3 * 3 * 5 * 2; n++) {
        int i = n % 3, j = n / 3 % 3, longitude = n / 9 % 5, turn = n / 45;
        options.inclination = acos(cosine[i]);
        options.sky_theta = acos(cosine[j]);
        options.sky_phi = 2 * M_PI * longitude / 5;
        options.polarization = M_PI_4 * turn;
        mean += weight[i] * weight[j] / 10 * channels_snr2(s, &options, noise);
    }
    CU_ASSERT(!emribank_snr(noise, s.model, s.inspiral, options.distance_gpc, &snr, NULL));
    CHECK_RELATIVE(sqrt(mean), snr, 1e-5);
    emribank_noise_free(noise);
    source_free(s);
}

/* Both inspirals end at r = 10, where their orbital phases are made the same. */
static void check_mode_phases(double q1) {
    static const emribank_lm modes[] = {{2, 2}, {2, 1}, {3, 3}, {3, 2}, {3, 1}, {4, 4}, {4, 3}};
    double complex h[2][COUNT(modes)];
    double f = 1 / (pow(10, 1.5) + q1) / (M_PI * (1e6 + 10) * EMRIBANK_SOLAR_MASS_S);
    for (int i = 0; i < 2; i++) {
        source s = source_new((source_case){i ? "teukolsky" : "eob", {1e6, 10, q1, 0}, DAY_S, f});
        emribank_waveform_options options = tilted(EMRIBANK_MODES, EMRIBANK_TIME);
        options.modes = modes;
        options.mode_count = COUNT(modes);
        options.start_s = -s.inspiral->duration;
        options.phase = -s.inspiral->total_phase / 2;
        emribank_waveform *waveform = waveform_new(s, &options);
        sample_at(waveform, 0, h[i]);
        emribank_waveform_free(waveform);
        source_free(s);
    }
    for (size_t j = 0; j < COUNT(modes); j++) {
        CHECK_NEAR(carg(h[0][j] / h[1][j]), 0, 0.005);
        CHECK_RELATIVE(cabs(h[0][j]), cabs(h[1][j]), 0.006);
    }
}

static void eob_mode_phases_agree_with_teukolsky(void) {
    check_mode_phases(0);
    check_mode_phases(0.9);
    check_mode_phases(-0.9);
}

static void a_share_of_power_keeps_the_fewest_modes(void) {
    enum { SAMPLES = 2000, ALL = 35 };
    static double complex h[ALL][SAMPLES];
    source s = source_new(sources[0]);
    emribank_waveform_options options = tilted(EMRIBANK_MODES, EMRIBANK_TIME);
    options.mode_count = 0;
    options.power_share = 1;
    emribank_waveform *waveform = waveform_new(s, &options);
    REQUIRE(emribank_waveform_modes(waveform, NULL) == ALL);
    double step = s.inspiral->duration / SAMPLES, sum[ALL + 1] = {0};
    emribank_waveform_sample(waveform, options.start_s + step / 2, step, 0, SAMPLES, (double *)h,
                             NULL);
    emribank_waveform_free(waveform);
    for (int i = 0; i < ALL; i++) {
        sum[i + 1] = sum[i];
        for (int k = 0; k < SAMPLES; k++)
            sum[i + 1] += pow(cabs(h[i][k]), 2);
        CU_ASSERT(i == 0 || sum[i + 1] - sum[i] <= sum[i] - sum[i - 1]);
    }
    for (int nines = 0; nines < 6; nines++) {
        options.power_share = 1 - 0.5 * pow(0.1, nines);
        waveform = waveform_new(s, &options);
        size_t kept = emribank_waveform_modes(waveform, NULL);
        CU_ASSERT(sum[kept] >= options.power_share * sum[ALL]);
        CU_ASSERT(sum[kept - 1] < options.power_share * sum[ALL]);
        emribank_waveform_free(waveform);
    }
    source_free(s);
}

static double inverse_expansion(double z, void *unused) {
    (void)unused;
    return 1 / sqrt(0.3111 * pow(1 + z, 3) + 0.6889);
}

static void redshift_scales_masses_and_gives_the_distance(void) {
    const double redshifts[] = {1e-6, 0.3, 2, 100};
    for (size_t i = 0; i < COUNT(redshifts); i++) {
        double z = redshifts[i], distance, integral, bound;
        emribank_binary binary = {1e6, 10, 0.5, 0};
        gsl_integration_workspace *space = gsl_integration_workspace_alloc(100);
        gsl_integration_qag(&(gsl_function){inverse_expansion, NULL}, 0, z, 0, 1e-11, 100,
                            GSL_INTEG_GAUSS21, space, &integral, &bound);
        gsl_integration_workspace_free(space);
        REQUIRE(emribank_redshift(z, &binary, &distance, NULL) == EMRIBANK_OK);
        CHECK_RELATIVE(distance, (1 + z) * 299.792458 / 67.66 * integral, 1e-10);
        CHECK_RELATIVE(binary.m1 + binary.m2, (1 + z) * (1e6 + 10), 1e-15);
    }
    CU_ASSERT(emribank_redshift(-1, NULL, NULL, NULL) == EMRIBANK_INVALID);
}

static bool refused(source s, emribank_waveform_options options, const char *words) {
    emribank_waveform *waveform;
    emribank_error error;
    return emribank_waveform_new(s.model, s.inspiral, &options, &waveform, &error) ==
               EMRIBANK_INVALID &&
           !waveform && strstr(error.message, words);
}

static void bad_arguments_are_named(void) {
    source s = source_new(sources[0]);
    const emribank_waveform_options good = EMRIBANK_WAVEFORM_OPTIONS_INIT;
    emribank_waveform_options o = good;
    o.modes = (emribank_lm[]){{9, 9}, {2, 2}, {2, 2}};
    o.mode_count = 1;
    CU_ASSERT(refused(s, o, "no mode (9,9)"));
    o.modes++, o.mode_count = 2;
    CU_ASSERT(refused(s, o, "twice"));
    o.power_share = 0.9;
    CU_ASSERT(refused(s, o, "either"));
    o = good, o.power_share = 99;
    CU_ASSERT(refused(s, o, "share"));
    o = good, o.distance_gpc = 0;
    CU_ASSERT(refused(s, o, "distance"));
    o = good, o.inclination = 60;
    CU_ASSERT(refused(s, o, "inclination"));
    o = good, o.phase = NAN;
    CU_ASSERT(refused(s, o, "finite"));

    emribank_waveform *waveform = waveform_new(s, &good);
    emribank_error error;
    size_t length;
    double nyquist_step = 0.5 / s.inspiral->f_final;
    CU_ASSERT(!emribank_waveform_length(waveform, 0, 0.999 * nyquist_step, &length, &error));
    CU_ASSERT(emribank_waveform_length(waveform, 0, 1.001 * nyquist_step, &length, &error) &&
              strstr(error.message, "sample rate is too low"));
    CU_ASSERT(emribank_waveform_length(waveform, 0, 1e-300, &length, &error) &&
              strstr(error.message, "too many"));
    CU_ASSERT(emribank_waveform_sample(waveform, 0, 0, 0, 0, NULL, &error) == EMRIBANK_INVALID);
    emribank_waveform_free(waveform);
    s.inspiral->flags = EMRIBANK_FLAG_NO_INSPIRAL;
    CU_ASSERT(refused(s, good, "no inspiral"));
    source_free(s);
}

TEST_MAIN(TEST(harmonics_match_the_sum_and_are_complete),
          TEST(time_series_follow_their_definitions), TEST(spectra_follow_stationary_phase),
          TEST(samples_do_not_depend_on_the_pieces), TEST(tiles_keep_the_segments_accuracy),
          TEST(vector_widths_agree), TEST(channels_average_to_the_averaged_snr),
          TEST(eob_mode_phases_agree_with_teukolsky), TEST(a_share_of_power_keeps_the_fewest_modes),
          TEST(redshift_scales_masses_and_gives_the_distance), TEST(bad_arguments_are_named))
