/* The cost of a match, for near and far pairs, and how near its kernels run to the vector peak.
 *
 *     bench_match DAYS M2    prints only the seconds for one pair of bench_match.py */
#include "peak.h"
#include "signal/match.h"
#include "signal/spread.h"
#include "timing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { NEIGHBOURS = 64, RUNS = 7 };

typedef struct {
    const char *name;
    emribank_binary binary;
    double days, f_max_hz;
    double reach; /* the greatest relative change of m2, and a quarter of that of m1 */
    double threshold;
} pair_kind;

static const pair_kind kinds[] = {
    {"near, 14 days", {1e6, 10, 0.5, 0}, 14, 0, 1e-4, 0},
    {"near, 1 year", {1e6, 10, 0.5, 0}, 365, 0, 2e-6, 0},
    {"near, 1 year, to 10 mHz", {1e5, 10, 0.9, 0}, 365, 0.01, 1e-7, 0},
    {"near, 1 year, 6 to 45 mHz", {2e5, 10, 0.7, 0}, 365, 0, 1e-7, 0},
    {"middling, 1 year", {1e6, 10, 0.5, 0}, 365, 0, 3e-5, 0},
    {"middling, threshold 0.97", {1e6, 10, 0.5, 0}, 365, 0, 3e-5, 0.97},
    {"far, 1 year", {1e6, 10, 0.5, 0}, 365, 0, 3e-3, 0},
    {"far, threshold 0.97", {1e6, 10, 0.5, 0}, 365, 0, 3e-3, 0.97},
};

static void require(emribank_status status, const emribank_error *error) {
    if (status != EMRIBANK_OK) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
}

/* The first template is the kind's own. */
static void make_templates(const pair_kind *kind, emribank_template **templates) {
    emribank_error error;
    emribank_model *model;
    require(emribank_model_new("seob", &model, &error), &error);
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = kind->days * 86400;
    band.f_max_hz = kind->f_max_hz;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i <= NEIGHBOURS; i++) {
        emribank_binary binary = kind->binary;
        binary.m1 *= 1 + (i > 0) * kind->reach * (2 * erand48(seed) - 1) / 4;
        binary.m2 *= 1 + (i > 0) * kind->reach * (2 * erand48(seed) - 1);
        require(emribank_template_new(model, &band, &binary, &templates[i], &error), &error);
    }
    emribank_model_free(model);
}

/* Seconds a match, at best; `is_held` prepares the first template only once. */
static double time_matches(emribank_matcher *matcher, emribank_template *const *templates,
                           double threshold, bool is_held, double *mean_match) {
    emribank_error error;
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start = cpu_seconds(), sum = 0, count = 0, match;
        do {
            for (int i = 0; i < 4 * NEIGHBOURS; i++) {
                if (i == 0 || !is_held)
                    require(emribank_matcher_hold(matcher, templates[0], &error), &error);
                require(emribank_match_held(matcher, templates[1 + i % NEIGHBOURS], threshold,
                                            &match, NULL, &error),
                        &error);
                sum += match;
                count++;
            }
        } while (cpu_seconds() < start + 0.02);
        best = fmin(best, (cpu_seconds() - start) / count);
        *mean_match = sum / count;
    }
    return best;
}

static void report_kernel(const char *name, double operations, double seconds, double peak_per_s) {
    printf("%-28s %4.0f operations a node in %4.1f ns: %.0f%% of the peak\n", name, operations,
           seconds * 1e9, 100 * operations / seconds / peak_per_s);
}

/* For each node and template, a term takes four multiply-adds (its polynomial, time, phase and
 * rate) and a fifth while the amplitude lasts. The rest of a node takes about 100 operations: two
 * exponentials, a rotation, the noise and the sums. Spreading it has 20 fewer of those, and nine on
 * eight floats, which each count as four. */
static void time_kernels(emribank_matcher *matcher) {
    enum { PANELS = 64, CALLS = 300, BINS = 1024 };
    emribank_template *templates[NEIGHBOURS + 1];
    double unused, sampling = INFINITY, spreading = INFINITY;
    make_templates(&kinds[1], templates);
    time_matches(matcher, templates, 0, true, &unused);
    const chirp *a = &matcher->held, *b = &matcher->other;
    chirp_pair pair = {matcher->noise, a, b, 0};
    double low = a->u_low + 0.01, high = a->u_high - 0.01, period_s = BINS / (exp(high) - exp(low));
    static float bins[2][BINS];
    spread_grid grid = {{bins[0], bins[1]}, BINS, exp(high) * period_s, period_s, 0, 1e-45};
    overlap_panel panel;
    for (int run = 0; run < RUNS; run++) {
        double start = cpu_seconds();
        for (int i = 0; i < CALLS * PANELS; i++)
            matcher->kernels->sample(&pair, low, high, &panel);
        double middle = cpu_seconds();
        for (int i = 0; i < CALLS; i++)
            SIMD_CHOOSE(spread, matcher->simd)->add(&pair, low, high, PANELS, &grid);
        sampling = fmin(sampling, (middle - start) / (CALLS * PANELS * GAUSS_NODES));
        spreading = fmin(spreading, (cpu_seconds() - middle) / (CALLS * PANELS * GAUSS_NODES));
    }
    size_t series = 4 * (a->terms + b->terms) + a->amplitude_terms + b->amplitude_terms;
    double peak_per_s = peak_rate();
    printf("\nK = %zu and J = %zu; the peak is %.1e multiply-adds a second\n", a->terms,
           a->amplitude_terms, peak_per_s);
    report_kernel("overlap", (double)series + 100, sampling, peak_per_s);
    report_kernel("overlap, spread", (double)series + 80 + 36, spreading, peak_per_s);
    for (int i = 0; i <= NEIGHBOURS; i++)
        emribank_template_free(templates[i]);
}

static void time_pair(emribank_matcher *matcher, double days, double m2) {
    emribank_template *own[NEIGHBOURS + 1], *other[NEIGHBOURS + 1];
    make_templates(&(pair_kind){.binary = {1e6, 10, 0.5, 0}, .days = days}, own);
    make_templates(&(pair_kind){.binary = {1e6, m2, 0.5, 0}, .days = days}, other);
    emribank_template *unused = other[0];
    other[0] = own[0];
    double match, seconds = time_matches(matcher, other, 0, false, &match);
    printf("%.17g %g\n", match, seconds);
    other[0] = unused;
    for (int i = 0; i <= NEIGHBOURS; i++) {
        emribank_template_free(own[i]);
        emribank_template_free(other[i]);
    }
}

static void time_kinds(emribank_matcher *matcher) {
    double unit = unit_seconds();
    printf("seob templates, %s; the unit is %.1f ns, and a near match may cost 500\n\n",
           emribank_simd_name(emribank_simd_active()), unit * 1e9);
    printf("%-28s %4s %11s %9s %8s %12s\n", "pairs", "K", "mean result", "us", "units",
           "us, one held");
    for (size_t k = 0; k < sizeof kinds / sizeof kinds[0]; k++) {
        emribank_template *templates[NEIGHBOURS + 1];
        make_templates(&kinds[k], templates);
        double mean, fresh = time_matches(matcher, templates, kinds[k].threshold, false, &mean);
        double held = time_matches(matcher, templates, kinds[k].threshold, true, &mean);
        printf("%-28s %4zu %11.3f %9.2f %8.0f %12.2f\n", kinds[k].name, templates[0]->terms, mean,
               fresh * 1e6, fresh / unit, held * 1e6);
        for (int i = 0; i <= NEIGHBOURS; i++)
            emribank_template_free(templates[i]);
    }
    time_kernels(matcher);
}

int main(int argc, char **argv) {
    emribank_error error;
    emribank_noise *noise;
    emribank_matcher *matcher;
    require(emribank_noise_new("lisa", &noise, &error), &error);
    require(emribank_matcher_new(noise, &matcher, &error), &error);
    if (argc == 3)
        time_pair(matcher, strtod(argv[1], NULL), strtod(argv[2], NULL));
    else
        time_kinds(matcher);
    emribank_matcher_free(matcher);
    emribank_noise_free(noise);
    return 0;
}
