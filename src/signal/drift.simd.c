/* Sampling two inspirals at equal times, aligning them, and finding where they part. Every search
 * here stops lane by lane, so a row's bits do not depend on its neighbours. */
#include "signal/drift.h"

#include "signal/drift_track.h"

enum { CROSSING_CELLS = 12 };

_Static_assert(2 * sizeof(track) <= DRIFT_SCRATCH_BYTES, "the scratch holds two tracks");

INLINE vec gather(const drift_request *request, size_t first, const double *column, size_t stride) {
    vec x = {0};
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++)
        x[lane] = column[row_of(request, first, lane) * stride];
    return x;
}

INLINE void scatter(const drift_request *request, size_t first, double *column, size_t stride,
                    vec x) {
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++)
        column[row_of(request, first, lane) * stride] = x[lane];
}

static void store(const drift_request *request, size_t first, size_t time_index, const track *t,
                  instant at, const drift_samples *samples) {
    size_t times = request->options->time_count;
    scatter(request, first, samples->s + time_index, times, at.s);
    scatter(request, first, samples->phase + time_index, times, at.phase);
    scatter(request, first, samples->amplitude + time_index, times, amplitude_at(t, at.s));
}

void WIDE(drift_sample_reference)(const drift_request *request) {
    track *reference = request->scratch;
    for (size_t first = 0; first < request->rows; first += LANES) {
        load(request, request->reference, first, true, reference);
        vec first_rate = evaluate(reference, vec_set(0)).rate;
        for (size_t i = 0; i < request->options->time_count; i++) {
            vec time = vec_set(request->options->times_s[i]);
            instant at = at_time(reference, time, guess_place(reference, first_rate, time));
            store(request, first, i, reference, at, &request->of_reference);
        }
    }
}

/* The model is read `lag` later than the reference, and `offset` is taken from its phase. */
typedef struct {
    const track *reference, *model;
    vec lag, offset;
} aligned_pair;

typedef struct {
    vec s, time, rate; /* of the reference */
    vec lead;          /* the model's s less that */
    vec gap, slope;    /* the dephasing, and its derivative in s */
} comparison;

static comparison compare(const aligned_pair *pair, vec s, vec lead) {
    terms_at at = evaluate(pair->reference, s);
    vec time = vec_min(at.time + pair->lag, pair->model->duration);
    instant model = at_time(pair->model, time, s + lead);
    lead = model.s - s;
    vec beat = model.omega * lead / (1 + 0.5 * lead);
    return (comparison){
        s, at.time, at.rate, lead, model.phase - pair->offset - at.phase, beat * at.rate};
}

/* The series cannot resolve the microradians that a fit of the phases would turn on. Integrated by
 * parts, its condition is that the two agree in their time at a given frequency, on average under a
 * parabola across the window; that is well conditioned. The rule is Gauss's of three nodes. */
static void align(aligned_pair *pair) {
    const double node[3] = {-sqrt(0.6), 0, sqrt(0.6)}, weight[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const track *reference = pair->reference, *model = pair->model;
    vec window = vec_min(ALIGNMENT_CYCLES / reference->f_lower,
                         vec_min(reference->duration, model->duration));
    vec s[3], offset = {0};
    for (int j = 0; j < 3; j++) {
        s[j] = at_time(reference, 0.5 * (1 + node[j]) * window, vec_set(0)).s;
        vec delay =
            evaluate(model, vec_min(s[j], model->span)).time - evaluate(reference, s[j]).time;
        pair->lag += 1.5 * (1 - node[j] * node[j]) * weight[j] * delay;
    }
    for (int j = 0; j < 3; j++)
        offset += weight[j] * compare(pair, s[j], vec_set(0)).gap;
    pair->offset = offset;
}

/* The cell of the reference's band in which |gap| first passes the threshold. */
typedef struct {
    vec_mask is_found;
    vec low, high, gap_low, gap_high, lead;
} bracket;

INLINE void note_crossing(bracket *b, vec_mask may, const comparison *from, const comparison *to,
                          double threshold) {
    vec_mask now = may & ~b->is_found & (vec_abs(to->gap) > threshold);
    b->low = vec_select(now, from->s, b->low);
    b->high = vec_select(now, to->s, b->high);
    b->gap_low = vec_select(now, from->gap, b->gap_low);
    b->gap_high = vec_select(now, to->gap, b->gap_high);
    b->lead = vec_select(now, 0.5 * (from->lead + to->lead), b->lead);
    b->is_found |= now;
}

/* The dephasing may pass the threshold and return within a cell: this tries its turning point. */
static void try_turning_point(const aligned_pair *pair, bracket *b, const comparison *from,
                              const comparison *to, double threshold) {
    vec width = to->s - from->s;
    vec reach = vec_abs(from->gap) + (vec_abs(from->slope) + vec_abs(to->slope)) * width;
    vec_mask turns = ~b->is_found & (from->lead * to->lead < 0) & (reach > threshold);
    if (!vec_any(turns))
        return;
    vec share = vec_select(turns, from->lead / (from->lead - to->lead), vec_set(0));
    comparison top = compare(pair, from->s + share * width, vec_set(0));
    note_crossing(b, turns, from, &top, threshold);
}

/* Most of the time is spent at small s, so the cells are narrower there. */
static bracket find_bracket(const aligned_pair *pair, vec s_end, double threshold) {
    bracket b = {0};
    comparison from = {0};
    vec_mask exists = s_end > 0, always = exists | ~exists;
    for (int cell = 1; cell <= CROSSING_CELLS && vec_any(exists & ~b.is_found); cell++) {
        double share = (double)cell / CROSSING_CELLS;
        vec s = s_end * (share * (0.3 + 0.7 * share));
        comparison to = compare(pair, s, cell > 1 ? from.lead * s / from.s : from.lead);
        try_turning_point(pair, &b, &from, &to, threshold);
        note_crossing(&b, always, &from, &to, threshold);
        from = to;
    }
    return b;
}

/* The dephasing grows about as time squared, so Newton's method runs on its square root. */
static vec crossing_time(const aligned_pair *pair, vec s_end, double threshold) {
    bracket b = find_bracket(pair, s_end, threshold);
    vec time = vec_select(s_end > 0, vec_set(INFINITY), vec_set(NAN));
    vec sign = vec_select(b.gap_high < 0, vec_set(-1), vec_set(1));
    vec root_low = vec_sqrt(vec_max(sign * b.gap_low, vec_set(0)));
    vec share = (sqrt(threshold) - root_low) / (vec_sqrt(sign * b.gap_high) - root_low);
    vec s = vec_select(b.is_found, b.low + share * (b.high - b.low), vec_set(0));
    vec_mask is_open = b.is_found;
    for (int n = 0; n < MAX_STEPS && vec_any(is_open); n++) {
        comparison at = compare(pair, s, b.lead);
        vec gap = sign * at.gap, root = vec_sqrt(gap);
        vec step = 2 * root * (sqrt(threshold) - root) / (sign * at.slope);
        b.low = vec_select(gap <= threshold, s, b.low);
        b.high = vec_select(gap > threshold, s, b.high);
        vec_mask is_last = vec_abs(step) < 3e-4 * s;
        time = vec_select(is_open, at.time + vec_select(is_last, at.rate * step, vec_set(0)), time);
        is_open &= ~is_last & (b.high - b.low > 1e-7 * s);
        s = vec_select(is_open, step_within(s + step, b.low, b.high), s);
        b.lead = at.lead;
    }
    return time;
}

static void find_crossings(const drift_request *request, size_t first, const aligned_pair *pair) {
    vec horizon = vec_min(pair->model->duration - pair->lag, pair->reference->duration);
    horizon = vec_min(horizon, gather(request, first, request->horizon_s, 1));
    /* Near the ISCO, the time still to go is about the square of the band still to go. */
    vec guess = pair->reference->span * (1 - vec_sqrt(1 - horizon / pair->reference->duration));
    vec s_end = at_time(pair->reference, horizon, guess).s;
    for (size_t i = 0; i < request->crossing_count; i++) {
        const drift_crossing *crossing = &request->crossings[i];
        scatter(request, first, crossing->time_s, 1,
                crossing_time(pair, s_end, crossing->threshold_rad));
    }
}

void WIDE(drift_sample_model)(const drift_request *request) {
    const emribank_dephasing_options *options = request->options;
    track *reference = request->scratch, *model = reference + 1;
    bool is_aligned = options->alignment == EMRIBANK_ALIGN_LEAST_SQUARES;
    for (size_t first = 0; first < request->rows; first += LANES) {
        load(request, request->reference, first, false, reference);
        load(request, request->model, first, true, model);
        aligned_pair pair = {reference, model, {0}, {0}};
        if (is_aligned)
            align(&pair);
        for (size_t i = 0; i < options->time_count; i++) {
            /* Where the reference has ended, the guess is NaN, and so is the result. */
            vec guess = gather(request, first, request->of_reference.s + i, options->time_count);
            vec time = options->times_s[i] + 0 * guess;
            instant at = at_time(model, time, guess);
            scatter(request, first, request->unaligned_s + i, options->time_count, at.s);
            if (is_aligned)
                at = at_time(model, time + pair.lag, guess);
            at.phase -= pair.offset;
            store(request, first, i, model, at, &request->of_model);
        }
        if (request->crossing_count > 0)
            find_crossings(request, first, &pair);
    }
}
