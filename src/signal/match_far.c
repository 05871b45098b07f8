/* The match of far pairs, by a Fourier transform of the overlap's unevenly spaced nodes.
 *
 * A range of shifts too long for one transform is halved, and each half needs only the frequencies
 * whose delays lie near it, so memory is bounded and the longest templates stay affordable. */
#include "numeric/error.h"
#include "signal/match.h"
#include "signal/spread.h"
#include "signal/summit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BINS = 1 << 18, MAX_SURVEY_PANELS = 4096 };

/* The most that leaving out a run of frequencies may change the match. */
static const double NEGLIGIBLE = 1e-5;

struct far_workspace {
    power_series series;
    band_transform transforms[TRANSFORM_SIZES]; /* each made when it is first needed */
    size_t capacity;                            /* the longest transform that `floats` can hold */
    float *floats;
};

typedef struct {
    emribank_matcher *matcher;
    const chirp_pair *pair;
    double norm;
    peak best;
} far_search;

void far_workspace_free(far_workspace *work) {
    if (!work)
        return;
    for (int size = 0; size < TRANSFORM_SIZES; size++)
        band_transform_free(&work->transforms[size]);
    free(work->floats);
    free(work);
}

/* Leaves room for the output, the bins and the summit's blocks, in that order. */
static emribank_status prepare_transform(emribank_matcher *matcher, size_t bins,
                                         const band_transform **result, emribank_error *error) {
    if (!matcher->far) {
        matcher->far = calloc(1, sizeof *matcher->far);
        if (!matcher->far)
            return FAIL_NO_MEMORY(error);
        power_series_init(&matcher->far->series, matcher->simd);
    }
    far_workspace *work = matcher->far;
    int size = band_transform_size(bins);
    *result = &work->transforms[size];
    if (!(*result)->length)
        TRY(band_transform_init(&work->transforms[size], size, matcher->simd, error));
    size_t length = (*result)->length;
    if (length <= work->capacity)
        return EMRIBANK_OK;
    free(work->floats);
    work->floats = simd_alloc((3 * length + length / SCAN_BLOCK) * sizeof(float));
    work->capacity = work->floats ? length : 0;
    return work->floats ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

/* Away from its delays a run of panels gives only its two ends, each density / distance. */
static bool matters(const far_search *search, const overlap_panel *panel, interval shifts) {
    double distance = fmax(panel->delay_low - shifts.high, shifts.low - panel->delay_high);
    for (int j = 0; j < GAUSS_NODES; j++)
        if (2 * panel->density[j] >= NEGLIGIBLE * search->norm * distance)
            return true;
    return false;
}

/* In Hz; empty if no frequency matters. */
static interval band_that_matters(const far_search *search, interval shifts) {
    const panel_list *survey = &search->matcher->refined;
    const overlap_panel *first = survey->panels, *end = first + survey->count;
    while (first < end && !matters(search, first, shifts))
        first++;
    while (first < end && !matters(search, end - 1, shifts))
        end--;
    return first < end ? (interval){exp(first->u_low), exp(end[-1].u_high)} : (interval){0, 0};
}

static void transform_band(far_search *search, interval shifts, interval band, double period_s,
                           const band_transform *transform) {
    const panel_list *survey = &search->matcher->refined;
    const spread_kernels *kernels = SIMD_CHOOSE(spread, search->matcher->simd);
    far_workspace *work = search->matcher->far;
    size_t length = transform->length;
    float *z = work->floats, *bins = z + 2 * length;
    spread_grid grid = {{bins, bins + length / 2},
                        length / 2,
                        0.25 * (double)length + 0.5 * (band.low + band.high) * period_s,
                        period_s,
                        0.5 * (shifts.low + shifts.high),
                        1 / search->norm};
    memset(bins, 0, length * sizeof *bins);
    for (const overlap_panel *p = survey->panels; p < survey->panels + survey->count; p++)
        if (matters(search, p, shifts))
            kernels->add(search->pair, p->u_low, p->u_high, (size_t)panel_pieces(p, shifts), &grid);
    band_transform_run(transform, grid.bins, z);

    size_t reach = length / PERIOD_OVER_REACH + 1, first = length / 2 - reach,
           end = length / 2 + reach + 1;
    kernels->correct(z, length, first - TAP_REACH, end + TAP_REACH);
    power_series *series = &work->series;
    series->output = (filter_output){length, z, NULL};
    series->bins = (size_t)((band.high - band.low) * period_s) + 1;
    series->scale = 1;
    series->greatest = bins + length;
    summit top = highest_summit(series, first, end);
    double height = search->norm * sqrt(top.power);
    if (height > search->best.height)
        search->best =
            (peak){height, grid.centre_s + (top.place / (double)length - 0.5) * period_s};
}

static emribank_status search_shifts(far_search *search, interval shifts, emribank_error *error) {
    interval band = band_that_matters(search, shifts);
    if (!(band.high > band.low))
        return EMRIBANK_OK;
    double period_s = PERIOD_OVER_REACH * 0.5 * (shifts.high - shifts.low);
    double bins = (band.high - band.low) * period_s + SPREAD_TAPS + 4;
    if (bins > MAX_BINS) {
        double centre = 0.5 * (shifts.low + shifts.high);
        TRY(search_shifts(search, (interval){shifts.low, centre}, error));
        return search_shifts(search, (interval){centre, shifts.high}, error);
    }
    const band_transform *transform;
    TRY(prepare_transform(search->matcher, (size_t)bins, &transform, error));
    transform_band(search, shifts, band, period_s, transform);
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
    far_search search = {matcher, pair, norm, {0, 0}};
    TRY(search_shifts(&search, shifts, error));
    *best = search.best;
    return EMRIBANK_OK;
}
