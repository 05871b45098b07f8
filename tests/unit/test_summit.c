/* The highest point of a band's transform, against GSL's in double precision on a dense grid. */
#include "signal/band_transform.h"
#include "signal/summit.h"
#include "support/check.h"
#include <gsl/gsl_fft_complex.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_LENGTH = 8192, DENSE = 1 << 16 };

typedef struct {
    band_transform transform;
    size_t first, bins;
    float re[MOST_LENGTH / 2], im[MOST_LENGTH / 2];
} band;

static double exact_power(const band *x, double place) {
    double angle = 2 * M_PI * place / (double)x->transform.length, c = cos(angle), s = sin(angle);
    double re = 0, im = 0;
    for (size_t k = x->first + x->bins; k-- > x->first;) {
        double next = re * c - im * s + x->re[k];
        im = re * s + im * c + x->im[k];
        re = next;
    }
    return re * re + im * im;
}

/* A parabola through each peak of the grid. */
static double dense_summit(const band *x) {
    static double z[DENSE][2];
    size_t count = DENSE;
    for (size_t k = 0; k < count; k++) {
        z[k][0] = k < x->bins ? x->re[x->first + k] : 0;
        z[k][1] = k < x->bins ? x->im[x->first + k] : 0;
    }
    CU_ASSERT(gsl_fft_complex_radix2_backward(z[0], 1, count) == 0);
    double highest = 0, before = 0, here = 0;
    for (size_t n = 0; n < count + 2; n++) {
        const double *at = z[n < count ? n : n - count];
        double after = at[0] * at[0] + at[1] * at[1], slope = after - before;
        if (n >= 2 && here > before && here >= after)
            highest = fmax(highest, here + slope * slope / (8 * (2 * here - before - after)));
        before = here;
        here = after;
    }
    return highest;
}

static void check_summit(band *x) {
    static _Alignas(SIMD_ALIGNMENT) float z[2 * MOST_LENGTH];
    float greatest[MOST_LENGTH / SCAN_BLOCK];
    power_series series = {.output = {x->transform.length, z, NULL},
                           .bins = x->bins,
                           .scale = 1,

                           .greatest = greatest};
    power_series_init(&series, x->transform.simd);
    band_transform_run(&x->transform, (split_complex){x->re, x->im}, z);
    summit found = highest_summit(&series, 0, x->transform.length);
    CHECK_RELATIVE(found.power, dense_summit(x), 4e-5);
    CHECK_RELATIVE(exact_power(x, found.place), found.power, 4e-5);

    size_t sample = (size_t)lround(found.place) % x->transform.length;
    CHECK_RELATIVE(highest_summit(&series, sample, sample + 1).power, found.power, 4e-5);
    if (sample + 10 < x->transform.length)
        CU_ASSERT(highest_summit(&series, sample + 3, sample + 10).place > (double)sample + 2);
}

static void check_bands(void (*fill)(band *x)) {
    srand48(3);
    for (int trial = 0; trial < 36; trial++) {
        band x = {0};
        emribank_simd simd = (emribank_simd)(trial % (emribank_simd_active() + 1));
        REQUIRE(band_transform_init(&x.transform, trial % SHAPES, simd, NULL) == EMRIBANK_OK);
        size_t half = x.transform.length / 2;
        x.bins = trial % 7 < 5 ? half - (size_t)lrand48() % 8 : 2 + (size_t)lrand48() % (half - 2);
        x.first = (half - x.bins) / 2;
        fill(&x);
        check_summit(&x);
        band_transform_free(&x.transform);
    }
}

static void fill_noise(band *x) {
    for (size_t k = x->first; k < x->first + x->bins; k++) {
        x->re[k] = (float)(drand48() - 0.5);
        x->im[k] = (float)(drand48() - 0.5);
    }
}

static void add_pulse(band *x, size_t from, size_t count, double height, double place) {
    for (size_t k = from; k < from + count; k++) {
        double angle = -2 * M_PI * (double)k * place / (double)x->transform.length;
        x->re[x->first + k] += (float)(height / (double)count * cos(angle));
        x->im[x->first + k] += (float)(height / (double)count * sin(angle));
    }
}

/* Power at both edges makes the sharpest peak that a band allows. It lies midway between the last
 * sample and the first, and a slightly lower, broad one lies on a sample. */
static void fill_hidden_peak(band *x) {
    size_t edge = 1 + x->bins / 40;
    add_pulse(x, 0, edge, 0.5, -0.5);
    add_pulse(x, x->bins - edge, edge, 0.5, -0.5);
    add_pulse(x, x->bins / 4, x->bins / 2, 0.96, (double)x->transform.length / 2);
}

static void the_highest_of_many_peaks_in_noise_is_found(void) {
    check_bands(fill_noise);
}

static void the_sharpest_peak_cannot_hide_between_samples(void) {
    check_bands(fill_hidden_peak);
}

TEST_MAIN(TEST(the_highest_of_many_peaks_in_noise_is_found),
          TEST(the_sharpest_peak_cannot_hide_between_samples))
