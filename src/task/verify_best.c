#include "task/verify_best.h"

#include "task/cover/grow.h"
#include <math.h>

/* See tree_build. A signal that misses part of a chart matches none of its templates above 0.96. */
static const double CHART_TRIM = 0.08;

/* The loss up to which charts are asked for a first guess, and the match below which the bound of
 * stationary phase is worth its cost. */
static const double GUESS_REACH = 1.0, LOW_MATCH = 0.7;

enum { DELAYS = 2 * CHART_PROBES };

typedef struct {
    double ceiling;
    uint32_t member;
} candidate;

struct best_finder {
    const template_set *templates;
    bool is_exhaustive;
    chart_rule rule;
    template_tree tree;
    emribank_matcher *matcher;
    float *peak_density; /* of each template's power per ln f; 0 until it is needed */
    candidate *candidates;
    size_t candidate_count;
    /* The signal in hand. */
    chart map;
    power_profile profile;
    double signal_peak;
    best_template best;
};

static emribank_status finder_start(best_finder *finder, const emribank_noise *noise,
                                    emribank_error *error) {
    size_t count = finder->templates->count;
    chart_rule_start(&finder->rule, noise);
    TRY(emribank_matcher_new(noise, &finder->matcher, error));
    TRY(tree_build(&finder->tree, &finder->rule, finder->templates, CHART_TRIM, error));
    TRY(RESIZE(finder->candidates, count, error));
    finder->peak_density = calloc(count + 1, sizeof *finder->peak_density);
    return finder->peak_density ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

emribank_status finder_new(const template_set *templates, const emribank_noise *noise,
                           bool is_exhaustive, best_finder **finder, emribank_error *error) {
    *finder = calloc(1, sizeof **finder);
    if (!*finder)
        return FAIL_NO_MEMORY(error);
    (*finder)->templates = templates;
    (*finder)->is_exhaustive = is_exhaustive;
    emribank_status status = finder_start(*finder, noise, error);
    if (status != EMRIBANK_OK) {
        finder_free(*finder);
        *finder = NULL;
    }
    return status;
}

void finder_free(best_finder *finder) {
    if (!finder)
        return;
    emribank_matcher_free(finder->matcher);
    tree_free(&finder->tree);
    free(finder->candidates);
    free(finder->peak_density);
    free(finder);
}

static double peak_of(const power_profile *profile) {
    double peak = 0;
    for (int bin = 0; bin < POWER_BINS; bin++)
        peak = fmax(peak, profile_density(profile, bin));
    return peak;
}

static double template_peak(best_finder *finder, uint32_t member) {
    if (finder->peak_density[member] == 0) {
        const set_member *band = &finder->templates->members[member];
        power_profile profile;
        profile_build(&profile, &finder->rule, finder->templates, member, band->log_lower,
                      band->log_final);
        finder->peak_density[member] = (float)peak_of(&profile);
    }
    return finder->peak_density[member];
}

/* The most of the common band, in ln f, over which two templates can stay in phase.
 *
 * Where their delay changes at the rate s per ln f, a stationary point holds 1 / sqrt(f s), which
 * the Cornu spiral overshoots by 17%. Where s passes zero at the rate c, the Airy function limits
 * that to 2.3 / cbrt(f c). Each stretch on which s keeps its sign adds one such point. */
static double coherent_width(const double delay[DELAYS], double f_low, double step) {
    double least_rate = INFINITY, least_turn = INFINITY;
    int stretches = 1;
    for (int i = 1; i < DELAYS - 1; i++) {
        double before = delay[i] - delay[i - 1], after = delay[i + 1] - delay[i];
        double turn = fabs(after - before), rate = fmin(fabs(before), fabs(after)) - turn;
        stretches += (before < 0) != (after < 0);
        if (rate > turn / 8)
            least_rate = fmin(least_rate, rate);
        else
            least_turn = fmin(least_turn, turn);
    }
    double width = 1.3 / sqrt(f_low * least_rate / step);
    if (isfinite(least_turn))
        width = fmax(width, 2.3 / cbrt(f_low * least_turn / (step * step)));
    return stretches * width;
}

static double far_ceiling(best_finder *finder, const tree_query *query, uint32_t member) {
    const set_member *a = &query->set->members[query->index];
    const set_member *b = &finder->templates->members[member];
    double low = fmax(a->log_lower, b->log_lower), high = fmin(a->log_final, b->log_final);
    if (!(high > low))
        return 0;
    double step = (high - low) / (DELAYS - 1), log_f[DELAYS], time_a[DELAYS], delay[DELAYS];
    for (int i = 0; i < DELAYS; i++)
        log_f[i] = low + step * i;
    for (int i = 0; i < DELAYS; i += CHART_PROBES) {
        times_at_probes(query->set, query->index, log_f + i, time_a + i);
        times_at_probes(finder->templates, member, log_f + i, delay + i);
    }
    for (int i = 0; i < DELAYS; i++)
        delay[i] -= time_a[i];
    double width = fmin(coherent_width(delay, fmax(a->f_lower, b->f_lower), step), high - low);
    return 1.05 * sqrt(finder->signal_peak * template_peak(finder, member)) * width;
}

static void guess_nearest(tree_query *query, uint32_t member) {
    best_finder *finder = query->context;
    double at[CHART_AXES];
    chart_locate(&finder->map, finder->templates, member, at);
    if (chart_loss(at) < query->reach) {
        query->reach = chart_loss(at);
        finder->best.member = member;
    }
}

static void list_candidate(tree_query *query, uint32_t member) {
    best_finder *finder = query->context;
    double ceiling = finder->best.match < LOW_MATCH ? far_ceiling(finder, query, member) : 1;
    if (member != finder->best.member && ceiling > finder->best.match)
        finder->candidates[finder->candidate_count++] = (candidate){ceiling, member};
}

static emribank_status try_member(best_finder *finder, uint32_t member, double threshold,
                                  emribank_error *error) {
    emribank_template view = set_view(finder->templates, member);
    double match = 0;
    TRY(emribank_match_held(finder->matcher, &view, threshold, &match, NULL, error));
    best_template *best = &finder->best;
    if (match > best->match || (match == best->match && member < best->member))
        *best = (best_template){match, member};
    return EMRIBANK_OK;
}

static void sift_down(candidate *heap, size_t count, size_t at) {
    candidate moved = heap[at];
    for (size_t child = 2 * at + 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].ceiling > heap[child].ceiling;
        if (heap[child].ceiling <= moved.ceiling)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

/* By falling ceiling, from a heap, since few of a long list are ever reached. */
static emribank_status try_candidates(best_finder *finder, emribank_error *error) {
    candidate *heap = finder->candidates;
    size_t count = finder->candidate_count;
    for (size_t at = count / 2; at-- > 0;)
        sift_down(heap, count, at);
    while (count > 0 && heap[0].ceiling >= finder->best.match) {
        TRY(try_member(finder, heap[0].member, finder->best.match, error));
        heap[0] = heap[--count];
        sift_down(heap, count, 0);
    }
    return EMRIBANK_OK;
}

static emribank_status search_with_bounds(best_finder *finder, const template_set *signals,
                                          size_t signal, emribank_error *error) {
    chart_of_template(&finder->map, &finder->profile, &finder->rule, signals, signal);
    finder->signal_peak = peak_of(&finder->profile);
    tree_query query = {.set = signals,
                        .index = signal,
                        .profile = &finder->profile,
                        .reach = GUESS_REACH,
                        .visit = guess_nearest,
                        .context = finder};
    tree_search(&finder->tree, &query);
    int64_t guess = finder->best.member;
    finder->best.member = -1;
    if (guess >= 0)
        TRY(try_member(finder, (uint32_t)guess, 0, error));

    /* The tolerance of the exact match is allowed for. */
    query.reach = 2e-4 - log(finder->best.match);
    query.is_strict = true;
    query.visit = list_candidate;
    finder->candidate_count = 0;
    tree_search(&finder->tree, &query);
    return try_candidates(finder, error);
}

emribank_status finder_search(best_finder *finder, const template_set *signals, size_t signal,
                              best_template *best, emribank_error *error) {
    emribank_template view = set_view(signals, signal);
    TRY(emribank_matcher_hold(finder->matcher, &view, error));
    finder->best = (best_template){0, -1};
    if (finder->is_exhaustive) {
        for (uint32_t member = 0; member < finder->templates->count; member++)
            if (set_has_inspiral(finder->templates, member))
                TRY(try_member(finder, member, 0, error));
    } else {
        TRY(search_with_bounds(finder, signals, signal, error));
    }
    *best = finder->best;
    return EMRIBANK_OK;
}
