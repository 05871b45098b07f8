#include "task/neighbours/best.h"

#include "numeric/array.h"
#include "task/neighbours/ceiling.h"
#include <math.h>

/* See tree_build. A signal that misses part of a chart matches none of its templates above 0.96. */
static const double CHART_TRIM = 0.08;

/* The loss up to which charts are asked for a first guess, and the match below which the close
 * ceiling is worth its cost. */
static const double GUESS_REACH = 1.0, LOW_MATCH = 0.7;

/* Above that match the rough ceiling serves only to drop the plainly far. */
static const double NEAR_MARGIN = 1.5;

typedef struct {
    double ceiling;
    uint32_t member;
    bool is_rough;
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
    far_template signal;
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

static double template_peak(best_finder *finder, uint32_t member) {
    if (finder->peak_density[member] == 0) {
        power_profile profile;
        profile_of_template(&profile, &finder->rule, finder->templates, member);
        finder->peak_density[member] = (float)profile_peak(&profile);
    }
    return finder->peak_density[member];
}

static double rough_ceiling_of(best_finder *finder, uint32_t member) {
    far_template other = {finder->templates, member, template_peak(finder, member), NULL};
    return rough_ceiling(&finder->signal, &other);
}

static double close_ceiling_of(const best_finder *finder, uint32_t member) {
    power_profile profile;
    profile_of_template(&profile, &finder->rule, finder->templates, member);
    return close_ceiling(&finder->signal, &(far_template){finder->templates, member, 0, &profile});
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
    bool is_far = finder->best.match < LOW_MATCH;
    double ceiling = rough_ceiling_of(finder, member) * (is_far ? 1 : NEAR_MARGIN);
    if (member != finder->best.member && ceiling > finder->best.match)
        finder->candidates[finder->candidate_count++] = (candidate){ceiling, member, is_far};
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

/* By falling ceiling, from a heap, since few of a long list are ever reached. A rough ceiling
 * that comes to the top is first replaced by the close one. */
static emribank_status try_candidates(best_finder *finder, emribank_error *error) {
    candidate *heap = finder->candidates;
    size_t count = finder->candidate_count;
    for (size_t at = count / 2; at-- > 0;)
        sift_down(heap, count, at);
    while (count > 0 && heap[0].ceiling >= finder->best.match) {
        if (heap[0].is_rough) {
            heap[0].ceiling = fmin(heap[0].ceiling, close_ceiling_of(finder, heap[0].member));
            heap[0].is_rough = false;
        } else {
            TRY(try_member(finder, heap[0].member, finder->best.match, error));
            heap[0] = heap[--count];
        }
        sift_down(heap, count, 0);
    }
    return EMRIBANK_OK;
}

static emribank_status search_with_bounds(best_finder *finder, const template_set *signals,
                                          size_t signal, emribank_error *error) {
    chart_of_template(&finder->map, &finder->profile, &finder->rule, signals, signal);
    finder->signal =
        (far_template){signals, signal, profile_peak(&finder->profile), &finder->profile};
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
