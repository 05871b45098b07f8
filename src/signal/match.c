/* The match of two templates.
 *
 * A survey of the common band, on a few panels, gives the norms and the range of delays between the
 * two, in which the best shift lies. Near pairs are then summed directly at a few shifts, and the
 * best of these climbed. All others go to match_far.c. */
#include "signal/match.h"

#include "numeric/error.h"

#include <math.h>
#include <stdlib.h>

/* In units of 1 / sigma, where sigma is the spread of omega under |g|: the step of the scan, and
 * how far it runs past the delays. */
static const double SCAN_STEP = 0.7, SCAN_MARGIN = 1.4;

/* A peak of this share of the sum of |g| is too broad to hide between the points of the scan. */
static const double BROAD_PEAK = 0.7;

/* Beyond so many panels times points, a Fourier transform is cheaper than the scan. */
static const double MAX_SCAN_WORK = 400;

/* The most that a sliver of a band spans in x, and in ln Sn. */
static const double SLIVER = 2e-3;

typedef struct {
    double norm;   /* |z| for a match of 1 */
    double weight; /* the sum of |g|, which |z| cannot pass */
    double sigma;
    interval shifts;
} survey_summary;

emribank_status emribank_matcher_new(const emribank_noise *noise, emribank_matcher **matcher,
                                     emribank_error *error) {
    if (!noise || !matcher)
        return FAIL(error, EMRIBANK_INVALID, "emribank_matcher_new: an argument is NULL");
    *matcher = calloc(1, sizeof **matcher);
    if (!*matcher)
        return FAIL_NO_MEMORY(error);
    (*matcher)->noise = noise;
    (*matcher)->simd = emribank_simd_active();
    (*matcher)->kernels = SIMD_CHOOSE(overlap, (*matcher)->simd);
    return EMRIBANK_OK;
}

void emribank_matcher_free(emribank_matcher *matcher) {
    if (!matcher)
        return;
    free(matcher->survey.panels);
    free(matcher->refined.panels);
    far_workspace_free(matcher->far);
    free(matcher);
}

static double lesser(double a, double b) {
    return a < b ? a : b;
}

static double greater(double a, double b) {
    return a > b ? a : b;
}

/* Near neighbours' bands differ by slivers, for which the midpoint rule errs by less than 1e-7 of
 * the whole. */
static double panel_power(const emribank_matcher *matcher, const chirp *mode, double u_low,
                          double u_high) {
    double width = u_high - u_low;
    if (width * mode->x_per_u < SLIVER) {
        double low = noise_ln_psd(matcher->noise, u_low),
               high = noise_ln_psd(matcher->noise, u_high);
        if (fabs(high - low) < SLIVER) {
            chirp_term middle = chirp_at(mode, u_low + 0.5 * width);
            return width * middle.amplitude * middle.amplitude * greater(middle.rate, 0) *
                   exp(-0.5 * (low + high));
        }
    }
    return matcher->kernels->power(matcher->noise, mode, u_low, u_high);
}

static double power_between(const emribank_matcher *matcher, const chirp *mode, double u,
                            double u_end) {
    double power = 0;
    while (u < u_end) {
        double next = noise_panel_end(matcher->noise, u, u_end, mode->widest_panel);
        power += panel_power(matcher, mode, u, next);
        u = next;
    }
    return power;
}

static double power_outside(const emribank_matcher *matcher, const chirp *mode, interval band) {
    return power_between(matcher, mode, mode->u_low, band.low) +
           power_between(matcher, mode, band.high, mode->u_high);
}

static emribank_status survey(emribank_matcher *matcher, const chirp_pair *pair, interval band,
                              survey_summary *summary, emribank_error *error) {
    panel_list *list = &matcher->survey;
    list->count = 0;
    double widest = lesser(pair->a->widest_panel, pair->b->widest_panel);
    for (double u = band.low; u < band.high;) {
        double next = noise_panel_end(matcher->noise, u, band.high, widest);
        TRY(panels_append(matcher, pair, u, next, 1, list, error));
        u = next;
    }
    double power_a = power_outside(matcher, pair->a, band);
    double power_b = power_outside(matcher, pair->b, band), moment[3] = {0, 0, 0};
    interval delays = {INFINITY, -INFINITY};
    bool is_finite = true;
    for (const overlap_panel *panel = list->panels; panel < list->panels + list->count; panel++) {
        power_a += panel->power_a;
        power_b += panel->power_b;
        is_finite &= isfinite(panel->real[0]);
        for (int k = 0; k < 3; k++)
            moment[k] += panel->moment[k];
        delays.low = lesser(delays.low, panel->delay_low);
        delays.high = greater(delays.high, panel->delay_high);
    }
    double mean = moment[1] / moment[0], sigma = sqrt(moment[2] / moment[0] - mean * mean);
    double margin = SCAN_MARGIN / sigma;
    *summary = (survey_summary){sqrt(power_a) * sqrt(power_b),
                                moment[0],
                                sigma,
                                {delays.low - margin, delays.high + margin}};
    if (!(is_finite && summary->norm > 0 && isfinite(summary->norm)))
        return FAIL(error, EMRIBANK_INVALID,
                    "a template's series are not finite, or hold no power in this noise");
    return EMRIBANK_OK;
}

static complex_jet list_jet(const void *context, double shift_s) {
    const emribank_matcher *matcher = context;
    const panel_list *list = matcher->refined.count ? &matcher->refined : &matcher->survey;
    return matcher->kernels->jet(list->panels, list->count, shift_s);
}

static emribank_status scan_shifts(emribank_matcher *matcher, const chirp_pair *pair,
                                   const survey_summary *summary, size_t points, bool must_refine,
                                   double floor, peak *best, emribank_error *error) {
    matcher->refined.count = 0;
    for (size_t i = 0; must_refine && i < matcher->survey.count; i++) {
        const overlap_panel *panel = &matcher->survey.panels[i];
        TRY(panels_append(matcher, pair, panel->u_low, panel->u_high,
                          (size_t)panel_pieces(panel, summary->shifts), &matcher->refined, error));
    }
    const panel_list *list = must_refine ? &matcher->refined : &matcher->survey;
    double magnitude[MAX_SCAN_POINTS];
    double step = (summary->shifts.high - summary->shifts.low) / (double)(points - 1);
    matcher->kernels->scan(list->panels, list->count, summary->shifts.low, step, points, magnitude);
    /* About its mean frequency, z bends by at most weight sigma^2. */
    double loss = summary->weight * (summary->sigma * step) * (summary->sigma * step) / 8;
    peak_grid grid = {points, magnitude, summary->shifts.low, step, loss, list_jet, matcher};
    *best = peak_find(&grid, floor);
    return EMRIBANK_OK;
}

/* The highest |z|, or an upper bound on it that is below `floor`. */
static emribank_status maximise(emribank_matcher *matcher, const chirp_pair *pair,
                                const survey_summary *summary, double floor, peak *best,
                                emribank_error *error) {
    *best = (peak){summary->weight, NAN};
    if (best->height < floor)
        return EMRIBANK_OK;
    double panels = 0;
    for (size_t i = 0; i < matcher->survey.count; i++)
        panels += panel_pieces(&matcher->survey.panels[i], summary->shifts);
    bool must_refine = panels > (double)matcher->survey.count;
    if (must_refine && floor > 0) {
        best->height -= panels_deficit(&matcher->survey);
        if (best->height < floor)
            return EMRIBANK_OK;
    }
    double span = summary->shifts.high - summary->shifts.low;
    double points = ceil(span * summary->sigma / SCAN_STEP) + 1;
    if (points <= MAX_SCAN_POINTS && (!must_refine || points * panels <= MAX_SCAN_WORK)) {
        TRY(scan_shifts(matcher, pair, summary, (size_t)points, must_refine, floor, best, error));
        double broad = BROAD_PEAK * summary->weight;
        if (best->height >= broad || (isnan(best->place) && best->height < floor))
            return EMRIBANK_OK;
    }
    return match_far(matcher, pair, summary->shifts, summary->norm, best, error);
}

emribank_status match_chirps(emribank_matcher *matcher, const chirp *a, const chirp *b,
                             double threshold, peak *match, emribank_error *error) {
    *match = (peak){0, 0};
    interval band = {greater(a->u_low, b->u_low), lesser(a->u_high, b->u_high)};
    if (!(band.high - band.low > 1e-13))
        return EMRIBANK_OK;
    chirp_pair pair = {matcher->noise, a, b, exp(band.low)};
    survey_summary summary;
    TRY(survey(matcher, &pair, band, &summary, error));
    if (!(summary.sigma > 0) || summary.weight < 1e-9 * summary.norm)
        return EMRIBANK_OK;
    TRY(maximise(matcher, &pair, &summary, threshold * summary.norm, match, error));
    match->height = lesser(match->height / summary.norm, 1);
    return EMRIBANK_OK;
}

static emribank_status take(const emribank_matcher *matcher, const emribank_template *inspiral,
                            chirp *mode, emribank_error *error) {
    TRY(chirp_check(inspiral, error));
    TRY(emribank_noise_check(matcher->noise, inspiral->f_lower, inspiral->f_final, error));
    chirp_set(mode, inspiral, 2);
    return EMRIBANK_OK;
}

emribank_status emribank_matcher_hold(emribank_matcher *matcher, const emribank_template *a,
                                      emribank_error *error) {
    matcher->is_holding = false;
    TRY(take(matcher, a, &matcher->held, error));
    matcher->is_holding = true;
    return EMRIBANK_OK;
}

emribank_status emribank_match_held(emribank_matcher *matcher, const emribank_template *b,
                                    double threshold, double *match, double *time_shift_s,
                                    emribank_error *error) {
    if (!matcher->is_holding)
        return FAIL(error, EMRIBANK_INVALID, "the matcher holds no template");
    if (!(threshold >= 0))
        return FAIL(error, EMRIBANK_INVALID,
                    "the threshold of a match is %g, and must be 0 or more", threshold);
    TRY(take(matcher, b, &matcher->other, error));
    peak best;
    TRY(match_chirps(matcher, &matcher->held, &matcher->other, threshold, &best, error));
    *match = best.height;
    if (time_shift_s)
        *time_shift_s = best.height < threshold ? NAN : best.place;
    return EMRIBANK_OK;
}

emribank_status emribank_match(emribank_matcher *matcher, const emribank_template *a,
                               const emribank_template *b, double *match, double *time_shift_s,
                               emribank_error *error) {
    TRY(emribank_matcher_hold(matcher, a, error));
    return emribank_match_held(matcher, b, 0, match, time_shift_s, error);
}
