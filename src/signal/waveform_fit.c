/* Cutting a waveform into segments, and fitting its phase and envelopes on each.
 *
 * At the ISCO dt/df vanishes, so the frequency is a square root of the time left, and a spectrum's
 * amplitude one of the frequency left. Each segment therefore covers an eighth of what is left.
 * Then eight terms hold the phase, and four an envelope, to better than the template does. */
#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include "numeric/interpolant.h"
#include "signal/detector.h"
#include "signal/waveform_parts.h"
#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* The antenna patterns have harmonics up to four a year. */
static const double longest_detector_segment_s = 1.5 * 86400;

/* The phase's nodes, then the envelopes'. */
enum { NODES = PHASE_TERMS + ENVELOPE_TERMS };

typedef struct {
    const emribank_waveform_options *options;
    const emribank_template *inspiral;
    bool spectrum, detector;
    int highest_m;
    sky_frame sky;
    interpolant phase_rule, envelope_rule;
    double log_band;
    double dt_dx[EMRIBANK_MAX_TERMS];
} fitter;

/* The (2,2) mode at a segment's nodes, with time and phase from the end. */
typedef struct {
    double time[NODES], f[NODES], phase[NODES];
} node_values;

static double series_x(const fitter *fit, double f) {
    return 2 * log(f / fit->inspiral->f_lower) / fit->log_band - 1;
}

/* Where the exact value is zero, the series may give a little less. */
static double dt_df(const fitter *fit, double f) {
    double dt_dx = chebyshev_value(fit->inspiral->terms, fit->dt_dx, series_x(fit, f));
    return fmax(0, 2 * dt_dx / (f * fit->log_band));
}

static double clock_time(const fitter *fit, double time_from_end) {
    return fit->options->start_s + (fit->inspiral->duration + time_from_end);
}

static double segment_width(const fitter *fit, double edge, double end) {
    double width = (end - edge) / 8;
    if (fit->spectrum) /* a mode's own phase turns with the frequency, and faster at higher m */
        width = fmin(width, edge / (8 + 4 * fit->highest_m));
    if (!fit->detector)
        return width;
    double seconds_per_unit = fit->spectrum ? 2 * dt_df(fit, 2 * edge) : 1;
    return fmin(width, longest_detector_segment_s / seconds_per_unit);
}

/* Returns the number of segments, and stores their edges unless `edges` is NULL. The last segment
 * is too short for its square root to matter, and still far above rounding. */
static size_t cut_span(const fitter *fit, double *edges) {
    const emribank_template *inspiral = fit->inspiral;
    double edge = fit->spectrum ? inspiral->f_lower / 2 : 0;
    double end = fit->spectrum ? inspiral->f_final / 2 : inspiral->duration;
    double last_width = fit->spectrum ? 0x1p-24 * (end - edge) : 0x1p-12 / inspiral->f_final;
    last_width = fmax(last_width, 0x1p-36 * end);
    double least_width = fmin(last_width, 0x1p-24 * (end - edge)) / 8;
    for (size_t count = 1;; count++) {
        if (edges) {
            edges[count - 1] = edge;
            edges[count] = end;
        }
        if (end - edge <= last_width)
            return count;
        edge += fmax(segment_width(fit, edge, end), fmax(least_width, 0x1p-40 * end));
    }
}

static void sample_nodes(const fitter *fit, const double edge[2], node_values *at) {
    double centre = (edge[0] + edge[1]) / 2, half = (edge[1] - edge[0]) / 2;
    for (int j = 0; j < NODES; j++) {
        double u =
            j < PHASE_TERMS ? fit->phase_rule.node[j] : fit->envelope_rule.node[j - PHASE_TERMS];
        if (fit->spectrum)
            at->f[j] = 2 * (centre + half * u);
        else
            at->time[j] = (centre - fit->inspiral->duration) + half * u;
    }
    if (fit->spectrum)
        emribank_template_at_frequencies(fit->inspiral, NODES, at->f, at->time, at->phase, NULL);
    else
        emribank_template_at_times(fit->inspiral, NODES, at->time, at->f, at->phase, NULL);
}

/* The orbital phase in turns, with LISA's Doppler phase. By stationary phase, a mode's spectrum has
 * f t / m less. That of a real series takes the conjugate, since its transform has the other sign.
 */
static double carrier_turns(const fitter *fit, double time, double f, double phase) {
    double turns = (fit->options->phase + (phase + fit->inspiral->total_phase) / 2) / (2 * M_PI);
    if (fit->detector)
        turns += f / 2 * detector_lead_s(&fit->sky, clock_time(fit, time));
    if (!fit->spectrum)
        return turns;
    turns -= f / 2 * clock_time(fit, time);
    return fit->options->quantity == EMRIBANK_MODES ? turns : -turns;
}

static void fit_phase(const fitter *fit, const node_values *at, double turns[PHASE_TERMS]) {
    double values[PHASE_TERMS];
    for (int j = 0; j < PHASE_TERMS; j++)
        values[j] = carrier_turns(fit, at->time[j], at->f[j], at->phase[j]);
    interpolant_fit(&fit->phase_rule, PHASE_TERMS, values, turns);
    turns[0] -= rint(turns[0]);
}

/* The next three functions take an envelope as its values at the nodes. */
static void evaluate_sources(const fitter *fit, const double *f, size_t count,
                             const mode_series *sources, envelope *values) {
    double t[MODE_MAX_TERMS][ENVELOPE_TERMS];
    size_t known = 2;
    for (int j = 0; j < ENVELOPE_TERMS; j++) {
        t[0][j] = 1;
        t[1][j] = series_x(fit, f[j]);
    }
    for (size_t i = 0; i < count; i++) {
        for (; known < sources[i].terms; known++)
            for (int j = 0; j < ENVELOPE_TERMS; j++)
                t[known][j] = 2 * t[1][j] * t[known - 1][j] - t[known - 2][j];
        envelope sum = {0};
        for (size_t k = 0; k < sources[i].terms; k++)
            for (int j = 0; j < ENVELOPE_TERMS; j++) {
                sum.re[j] += sources[i].re[k] * t[k][j];
                sum.im[j] += sources[i].im[k] * t[k][j];
            }
        values[i] = sum;
    }
}

/* Turns each pair (h+, hx) into the pair of channels. */
static void apply_detector(const fitter *fit, const double *time, size_t count, envelope *values) {
    for (int j = 0; j < ENVELOPE_TERMS; j++) {
        antenna_pattern pattern = detector_pattern(&fit->sky, clock_time(fit, time[j]));
        for (envelope *pair = values; pair < values + count; pair += 2) {
            envelope plus = pair[0], cross = pair[1];
            for (int c = 0; c < CHANNEL_COUNT; c++) {
                pair[c].re[j] = pattern.plus[c] * plus.re[j] + pattern.cross[c] * cross.re[j];
                pair[c].im[j] = pattern.plus[c] * plus.im[j] + pattern.cross[c] * cross.im[j];
            }
        }
    }
}

/* A mode gains sqrt(dt/df) exp(-i pi / 4) at its own frequency; a real series has half of the
 * conjugate of that. */
static void apply_stationary_phase(const fitter *fit, const double *f, size_t count,
                                   const waveform_term *terms, envelope *values) {
    for (int j = 0; j < ENVELOPE_TERMS; j++) {
        double dwell = dt_df(fit, f[j]);
        for (size_t i = 0; i < count; i++) {
            double complex a = (values[i].re[j] + I * values[i].im[j]) * (M_SQRT1_2 * (1 - I)) *
                               sqrt(2 * dwell / terms[i].m);
            if (fit->options->quantity != EMRIBANK_MODES)
                a = conj(a) / 2;
            values[i].re[j] = creal(a);
            values[i].im[j] = cimag(a);
        }
    }
}

static void fit_envelopes(const fitter *fit, const node_values *at, size_t count,
                          const waveform_term *terms, const mode_series *sources,
                          envelope *envelopes) {
    const double *time = at->time + PHASE_TERMS, *f = at->f + PHASE_TERMS;
    evaluate_sources(fit, f, count, sources, envelopes);
    if (fit->detector)
        apply_detector(fit, time, count, envelopes);
    if (fit->spectrum)
        apply_stationary_phase(fit, f, count, terms, envelopes);
    for (size_t i = 0; i < count; i++) {
        envelope values = envelopes[i];
        interpolant_fit(&fit->envelope_rule, ENVELOPE_TERMS, values.re, envelopes[i].re);
        interpolant_fit(&fit->envelope_rule, ENVELOPE_TERMS, values.im, envelopes[i].im);
    }
}

static void fitter_init(fitter *fit, const emribank_waveform *waveform,
                        const emribank_template *inspiral) {
    const emribank_waveform_options *options = &waveform->options;
    fit->highest_m = waveform->terms[waveform->term_count - 1].m;
    fit->options = options;
    fit->inspiral = inspiral;
    fit->spectrum = options->domain == EMRIBANK_FREQUENCY;
    fit->detector = options->quantity == EMRIBANK_CHANNELS;
    fit->sky = sky_frame_at(options->sky_theta, options->sky_phi, options->polarization);
    fit->log_band = log(inspiral->f_final / inspiral->f_lower);
    interpolant_init(&fit->phase_rule, PHASE_TERMS);
    interpolant_init(&fit->envelope_rule, ENVELOPE_TERMS);
    chebyshev_derivative(inspiral->terms, inspiral->time, fit->dt_dx);
}

emribank_status waveform_fit(emribank_waveform *waveform, const emribank_template *inspiral,
                             const mode_series *sources, emribank_error *error) {
    fitter fit;
    fitter_init(&fit, waveform, inspiral);
    size_t segments = cut_span(&fit, NULL), terms = waveform->term_count;
    waveform->segment_count = segments;
    waveform->edges = calloc(segments + 1, sizeof *waveform->edges);
    waveform->turns = calloc(segments, sizeof *waveform->turns);
    waveform->envelopes = calloc(segments * terms, sizeof *waveform->envelopes);
    if (!waveform->edges || !waveform->turns || !waveform->envelopes)
        return FAIL_NO_MEMORY(error);
    cut_span(&fit, waveform->edges);
    for (size_t s = 0; s < segments; s++) {
        node_values at;
        envelope *envelopes = &waveform->envelopes[s * terms];
        sample_nodes(&fit, &waveform->edges[s], &at);
        fit_phase(&fit, &at, waveform->turns[s]);
        fit_envelopes(&fit, &at, terms, waveform->terms, sources, envelopes);
        if (!isfinite(waveform->turns[s][0] + envelopes->re[0]))
            return FAIL(error, EMRIBANK_INVALID,
                        "the template's series do not describe an inspiral near %g Hz", at.f[0]);
    }
    return EMRIBANK_OK;
}
