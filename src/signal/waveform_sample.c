/* Sampling a waveform: finding which samples of a grid lie on which segment. */
#include "numeric/error.h"
#include "signal/waveform_parts.h"
#include <math.h>
#include <string.h>

/* Every index below this is exact in a double. */
static const double most_samples = 0x1p52;

/* Samples k = next, ..., end - 1 of a grid in the units of the segments' edges. */
typedef struct {
    const emribank_waveform *waveform;
    double origin, step, next, end;
    size_t segment; /* that of the last run */
    int m;
} segment_walk;

/* The first sample of a segment; for the last edge, the first one beyond the signal. */
static double first_sample(const segment_walk *walk, size_t edge) {
    double k = (walk->waveform->edges[edge] - walk->origin) / walk->step;
    return edge < walk->waveform->segment_count ? ceil(k) : floor(k) + 1;
}

/* Starts at the first of the samples asked for that the harmonic m reaches. */
static segment_walk walk_start(const emribank_waveform *waveform, int m, double origin, double step,
                               double first, double count) {
    segment_walk walk = {waveform, origin - waveform->options.start_s, step, .m = m};
    if (waveform->options.domain == EMRIBANK_FREQUENCY) {
        walk.origin = origin / m;
        walk.step = step / m;
    }
    walk.next = fmin(fmax(first, first_sample(&walk, 0)), first + count);
    walk.end = fmax(walk.next, fmin(first + count, first_sample(&walk, waveform->segment_count)));
    for (size_t above = waveform->segment_count; above - walk.segment > 1;) {
        size_t middle = (walk.segment + above) / 2;
        if (first_sample(&walk, middle) <= walk.next)
            walk.segment = middle;
        else
            above = middle;
    }
    return walk;
}

static bool walk_next(segment_walk *walk, sample_run *run) {
    if (walk->next >= walk->end)
        return false;
    while (first_sample(walk, walk->segment + 1) <= walk->next)
        walk->segment++;
    const double *edge = &walk->waveform->edges[walk->segment];
    double centre = (edge[0] + edge[1]) / 2, half = (edge[1] - edge[0]) / 2;
    double end = fmin(walk->end, first_sample(walk, walk->segment + 1));
    *run = (sample_run){.offset = (walk->origin - centre) / half,
                        .slope = walk->step / half,
                        .first = walk->next,
                        .count = (size_t)(end - walk->next)};
    for (int k = 0; k < PHASE_TERMS; k++)
        run->turns[k] = walk->m * walk->waveform->turns[walk->segment][k];
    walk->next = end;
    return true;
}

/* One call's samples, and their shape. */
typedef struct {
    double origin, step;
    size_t first, count, series, parts;
    double *samples;
} piece;

static double *sample_at(const piece *out, size_t series, double k) {
    return out->samples + (series * out->count + ((size_t)k - out->first)) * out->parts;
}

static segment_walk walk_piece(const emribank_waveform *waveform, int m, const piece *out) {
    return walk_start(waveform, m, out->origin, out->step, (double)out->first, (double)out->count);
}

/* In time each sample of the signal is stored once; spectra are sums, so all start from zero. */
static void clear(const emribank_waveform *waveform, const piece *out) {
    segment_walk signal = walk_piece(waveform, 1, out);
    if (waveform->options.domain == EMRIBANK_FREQUENCY)
        signal.end = signal.next;
    size_t before = (size_t)signal.next - out->first;
    size_t after = out->first + out->count - (size_t)signal.end;
    for (size_t i = 0; i < out->series; i++) {
        memset(sample_at(out, i, (double)out->first), 0, before * out->parts * sizeof(double));
        memset(sample_at(out, i, signal.end), 0, after * out->parts * sizeof(double));
    }
}

static void sample_real(const emribank_waveform *waveform, const piece *out) {
    segment_walk walk = walk_piece(waveform, waveform->terms[0].m, out);
    for (sample_run run; walk_next(&walk, &run);)
        SIMD_CHOOSE(synthesize_real, waveform->simd)
    (&run, waveform->term_count / 2, &waveform->envelopes[walk.segment * waveform->term_count],
     sample_at(out, 0, run.first), sample_at(out, 1, run.first));
}

/* `count` terms from `first`, which share their m. */
static void sample_harmonic(const emribank_waveform *waveform, size_t first, size_t count,
                            const piece *out) {
    bool add = waveform->options.quantity != EMRIBANK_MODES;
    double *series[EMRIBANK_MAX_L];
    segment_walk walk = walk_piece(waveform, waveform->terms[first].m, out);
    for (sample_run run; walk_next(&walk, &run);) {
        for (size_t i = 0; i < count; i++)
            series[i] = sample_at(out, waveform->terms[first + i].series, run.first);
        SIMD_CHOOSE(synthesize_complex, waveform->simd)
        (&run, count, &waveform->envelopes[walk.segment * waveform->term_count + first], series,
         add);
    }
}

static void sample_complex(const emribank_waveform *waveform, const piece *out) {
    for (size_t first = 0, end = 0; first < waveform->term_count; first = end) {
        while (end < waveform->term_count && waveform->terms[end].m == waveform->terms[first].m)
            end++;
        sample_harmonic(waveform, first, end - first, out);
    }
}

static emribank_status check_grid(const emribank_waveform *waveform, double origin, double step,
                                  emribank_error *error) {
    if (!(step > 0 && isfinite(step) && isfinite(origin)))
        return FAIL(error, EMRIBANK_INVALID,
                    "samples need a positive step and a finite origin, not %g and %g", step,
                    origin);
    double f_low, f_high;
    emribank_waveform_band(waveform, &f_low, &f_high);
    if (waveform->options.domain == EMRIBANK_FREQUENCY || waveform->options.allow_aliasing ||
        2 * f_high * step <= 1)
        return EMRIBANK_OK;
    double longest = 0.5 / f_high, digit = pow(10, floor(log10(longest)) - 2);
    return FAIL(error, EMRIBANK_INVALID,
                "the sample rate is too low: a step of %g s holds frequencies up to %.4g Hz, but "
                "the highest mode, m = %d, reaches %.4g Hz; take a step of at most %.3g s, or "
                "lower modes, or a lower f_max",
                step, 0.5 / step, waveform->terms[waveform->term_count - 1].m, f_high,
                floor(longest / digit) * digit);
}

emribank_status emribank_waveform_length(const emribank_waveform *waveform, double origin,
                                         double step, size_t *count, emribank_error *error) {
    TRY(check_grid(waveform, origin, step, error));
    int m = waveform->terms[waveform->term_count - 1].m;
    segment_walk walk = walk_start(waveform, m, origin, step, 0, 0);
    double length = fmax(0, first_sample(&walk, waveform->segment_count));
    if (!(length <= fmin(most_samples, (double)SIZE_MAX)))
        return FAIL(error, EMRIBANK_INVALID,
                    "a step of %g makes %.3g samples, which is too many; take a longer step", step,
                    length);
    *count = (size_t)length;
    return EMRIBANK_OK;
}

emribank_status emribank_waveform_sample(const emribank_waveform *waveform, double origin,
                                         double step, size_t first, size_t count, double *samples,
                                         emribank_error *error) {
    TRY(check_grid(waveform, origin, step, error));
    if ((double)first + (double)count > most_samples)
        return FAIL(error, EMRIBANK_INVALID, "samples are numbered up to 2^52");
    if (count == 0)
        return EMRIBANK_OK;
    piece out = {origin, step, first, count, .samples = samples};
    emribank_waveform_shape(waveform, &out.series, &out.parts);
    clear(waveform, &out);
    if (out.parts == 1)
        sample_real(waveform, &out);
    else
        sample_complex(waveform, &out);
    return EMRIBANK_OK;
}
