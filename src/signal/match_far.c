/* The match of far pairs, by a Fourier transform of the overlap's unevenly spaced nodes.
 *
 * The nodes are spread onto an even grid with a Gaussian, whose transform is then divided out; the
 * same Gaussian interpolates between the shifts (Lee and Greengard, J. Comput. Phys. 206, 1). A
 * range of shifts too long for one transform is halved, and each half needs only the frequencies
 * whose delays lie near it, so memory is bounded and the longest templates stay affordable. */
#include "numeric/error.h"
#include "signal/match.h"

#include <gsl/gsl_fft_complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TAPS = 12, MIN_POINTS = 64, MAX_POINTS = 1 << 19, MAX_SURVEY_PANELS = 4096 };

/* The Gaussian's variance in grid steps. With twelve taps, and a grid twice as fine as the shifts
 * need, its cut and its aliases both err by 4e-6. */
static const double VARIANCE = 1.27;

/* Shifts are sampled at so many times the bandwidth, which loses at most that share of a peak. */
static const double OVERSAMPLING = 3, GRID_LOSS = 0.16;

/* The most that leaving out a run of frequencies may change the match. */
static const double NEGLIGIBLE = 1e-5;

/* A complex number, in the layout of GSL's transforms. */
typedef double complex_pair __attribute__((vector_size(2 * sizeof(double))));

typedef struct {
    emribank_matcher *matcher;
    const chirp_pair *pair;
    double norm;
    double gaussian[TAPS]; /* at 0, 1, ... steps */
    peak best;
    /* The transform in hand. */
    size_t points;
    complex_pair *grid;   /* [points], with the band about its middle */
    complex_pair *shifts; /* the transform about the centre, at steps of either sign */
    double centre_s, step_s, centre_omega;
} far_search;

/* exp(ln_scale) times the Gaussian at offset, offset + 1, ... steps from its centre. */
static inline void gaussian_taps(const far_search *search, double offset, double ln_scale,
                                 double *taps) {
    double value = exp(ln_scale - offset * offset / (2 * VARIANCE)),
           ratio = exp(-offset / VARIANCE);
#pragma GCC unroll 12
    for (int i = 0; i < TAPS; i++) {
        taps[i] = value * search->gaussian[i];
        value *= ratio;
    }
}

static ptrdiff_t first_tap(double place) {
    return (ptrdiff_t)floor(place) + 1 - TAPS / 2;
}

/* Away from its delays a run of panels gives only its two ends, each density / distance. */
static bool matters(const far_search *search, const overlap_panel *panel, interval shifts) {
    double distance = fmax(panel->delay_low - shifts.high, shifts.low - panel->delay_high);
    for (int j = 0; j < GAUSS_NODES; j++)
        if (2 * panel->density[j] >= NEGLIGIBLE * search->norm * distance)
            return true;
    return false;
}

static void spread(const far_search *search, const overlap_panel *panel) {
    double middle = 0.5 * (double)search->points;
    for (int j = 0; j < GAUSS_NODES; j++) {
        double angle = (panel->omega[j] - search->centre_omega) * search->step_s;
        double place = middle + middle * M_1_PI * angle, taps[TAPS];
        ptrdiff_t first = first_tap(place);
        gaussian_taps(search, (double)first - place, VARIANCE * angle * angle / 2, taps);
        complex_pair g = {panel->real[j], panel->imaginary[j]}, *grid = search->grid + first;
#pragma GCC unroll 12
        for (int i = 0; i < TAPS; i++)
            grid[i] += taps[i] * g;
    }
}

static void spread_band(const far_search *search, interval shifts) {
    const panel_list *survey = &search->matcher->refined;
    for (size_t i = 0; i < survey->count; i++) {
        const overlap_panel *whole = &survey->panels[i];
        if (!matters(search, whole, shifts))
            continue;
        size_t pieces = (size_t)panel_pieces(whole, shifts);
        double width = (whole->u_high - whole->u_low) / (double)pieces;
        for (size_t n = 0; n < pieces; n++) {
            overlap_panel piece;
            double u = whole->u_low + width * (double)n;
            search->matcher->kernels->sample(search->pair, u, u + width, search->centre_s, &piece);
            spread(search, &piece);
        }
    }
}

/* z at a place counted in steps from the centre. */
static complex_jet interpolate(const void *context, double place) {
    const far_search *search = context;
    ptrdiff_t first = first_tap(place);
    double taps[TAPS];
    gaussian_taps(search, (double)first - place, 0, taps);
    complex_jet z = {{0}, {0}};
    for (int i = 0; i < TAPS; i++) {
        complex_pair point = search->shifts[first + i];
        double slope = ((double)(first + i) - place) / VARIANCE;
        double factor[3] = {taps[i], taps[i] * slope, taps[i] * (slope * slope - 1 / VARIANCE)};
        for (int k = 0; k < 3; k++) {
            z.real[k] += factor[k] * point[0];
            z.imaginary[k] += factor[k] * point[1];
        }
    }
    return z;
}

/* Divides out the Gaussian, and the alternating sign that comes of the band's place on the grid. */
static void deconvolve(const far_search *search, ptrdiff_t reach) {
    double angle = 2 * M_PI / (double)search->points, growth = exp(VARIANCE * angle * angle / 2);
    double factor = 1 / (2 * M_PI * VARIANCE), ratio = -growth;
    for (ptrdiff_t k = 0; k <= reach; k++) {
        search->shifts[k] = factor * search->grid[k];
        search->shifts[-k] = factor * search->grid[k ? (ptrdiff_t)search->points - k : 0];
        factor *= ratio;
        ratio *= growth * growth;
    }
}

/* Takes the highest peak within `reach` steps of the centre. The magnitudes overwrite the grid. */
static void find_peak(far_search *search, ptrdiff_t reach) {
    double *magnitude = search->matcher->transform, highest = 0;
    for (ptrdiff_t k = -reach; k <= reach; k++) {
        const complex_pair *near = search->shifts + k;
        complex_pair z = near[0];
#pragma GCC unroll 6
        for (int i = 1; i < TAPS / 2; i++)
            z += search->gaussian[i] * (near[-i] + near[i]);
        magnitude[k + reach] = sqrt(z[0] * z[0] + z[1] * z[1]);
        highest = magnitude[k + reach] > highest ? magnitude[k + reach] : highest;
    }
    peak_grid grid = {(size_t)(2 * reach + 1), magnitude,   (double)-reach, 1,
                      GRID_LOSS * highest,     interpolate, search};
    peak top = peak_find(&grid, search->best.height);
    if (top.height > search->best.height)
        search->best = (peak){top.height, search->centre_s + top.place * search->step_s};
}

/* The shifts take at most half as many points as the grid, and follow it. */
static emribank_status clear_transform(far_search *search, emribank_error *error) {
    emribank_matcher *matcher = search->matcher;
    size_t points = search->points;
    if (points > matcher->transform_capacity) {
        free(matcher->transform);
        matcher->transform = simd_alloc((points + points / 2 + 4) * sizeof(complex_pair));
        matcher->transform_capacity = matcher->transform ? points : 0;
        if (!matcher->transform)
            return FAIL_NO_MEMORY(error);
    }
    search->grid = (complex_pair *)matcher->transform;
    search->shifts = search->grid + points + points / 4 + 2;
    memset(search->grid, 0, points * sizeof(complex_pair));
    return EMRIBANK_OK;
}

static emribank_status search_shifts(far_search *search, interval shifts, emribank_error *error) {
    const panel_list *survey = &search->matcher->refined;
    interval omega = {INFINITY, -INFINITY};
    for (size_t i = 0; i < survey->count; i++) {
        const overlap_panel *panel = &survey->panels[i];
        if (matters(search, panel, shifts)) {
            omega.low = fmin(omega.low, 2 * M_PI * (exp(panel->u_low) - search->pair->f_origin_hz));
            omega.high = 2 * M_PI * (exp(panel->u_high) - search->pair->f_origin_hz);
        }
    }
    if (!(omega.high > omega.low))
        return EMRIBANK_OK;
    double centre = 0.5 * (shifts.low + shifts.high), half = 0.5 * (shifts.high - shifts.low);
    double longest_step = 2 * M_PI / (OVERSAMPLING * (omega.high - omega.low));
    double period = 4 * (half + TAPS * longest_step);
    if (period > MAX_POINTS * longest_step) {
        TRY(search_shifts(search, (interval){shifts.low, centre}, error));
        return search_shifts(search, (interval){centre, shifts.high}, error);
    }
    search->points = MIN_POINTS;
    while ((double)search->points * longest_step < period)
        search->points *= 2;
    search->centre_s = centre;
    search->step_s = period / (double)search->points;
    search->centre_omega = 0.5 * (omega.low + omega.high);
    TRY(clear_transform(search, error));
    spread_band(search, shifts);
    /* It can fail only for a length that is no power of two. */
    if (gsl_fft_complex_radix2_forward(search->matcher->transform, 1, search->points) != 0)
        return FAIL(error, EMRIBANK_FAILED, "the Fourier transform of a match failed");
    ptrdiff_t reach = (ptrdiff_t)ceil(half / search->step_s);
    deconvolve(search, reach + TAPS);
    find_peak(search, reach);
    return EMRIBANK_OK;
}

emribank_status match_far(emribank_matcher *matcher, const chirp_pair *pair, interval shifts,
                          double norm, peak *best, emribank_error *error) {
    /* A finer survey tells more closely which frequencies belong to which shifts. */
    matcher->refined.count = 0;
    double most = ceil(MAX_SURVEY_PANELS / (double)matcher->survey.count);
    for (size_t i = 0; i < matcher->survey.count; i++) {
        const overlap_panel *panel = &matcher->survey.panels[i];
        double pieces = fmin(ceil(sqrt(panel_pieces(panel, shifts)) / 2), most);
        TRY(panels_append(matcher, pair, panel->u_low, panel->u_high, (size_t)pieces,
                          &matcher->refined, error));
    }
    far_search search = {.matcher = matcher, .pair = pair, .norm = norm, .best = {0, 0}};
    for (int i = 0; i < TAPS; i++)
        search.gaussian[i] = exp(-i * i / (2 * VARIANCE));
    TRY(search_shifts(&search, shifts, error));
    *best = search.best;
    return EMRIBANK_OK;
}
