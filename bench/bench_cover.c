/* A cover against plain stochastic placement, on one core and at equal measured coverage.
 *
 *     bench_cover [DAYS [MODEL]]
 *
 * The baseline is the method of Harry, Allen and Sathyaprakash (arXiv:0908.2090), with the usual
 * savings: a random proposal meets the templates nearest first in one chirp-time coordinate, only
 * within a window of it, and only until one matches. It has our generator and our match, with its
 * early exit for far pairs. It is cut off at the first size that covers as many of the same fresh
 * signals as the cover does, and charged only for the time up to there. */
#include "numeric/array.h"
#include "task/cover/cell.h"
#include "task/neighbours/best.h"
#include "task/random.h"
#include "timing.h"
#include <math.h>
#include <stdio.h>

enum { SIGNALS = 20000, PROPOSALS = 256, LEARNING_MATCHES = 200 };
enum { SIGNAL_SEED = 1, PROPOSAL_SEED = 2 };

static emribank_error error;

static void must(emribank_status status) {
    if (status == EMRIBANK_OK)
        return;
    fprintf(stderr, "bench_cover: %s\n", error.message);
    exit(1);
}

static void draw(const cover_space *space, uint64_t seed, uint64_t first, size_t count,
                 template_set *set) {
    const double *low = space->request.low, *high = space->request.high;
    emribank_binary *binaries = NULL;
    must(RESIZE(binaries, count, &error));
    for (size_t i = 0; i < count; i++) {
        double x[SPACE_AXES];
        for (size_t k = 0; k < SPACE_AXES; k++)
            x[k] = low[k] + (high[k] - low[k]) * random_uniform(seed, (first + i) * SPACE_AXES + k);
        binaries[i] = (emribank_binary){x[0], x[1], x[2], x[3]};
    }
    set->count = 0;
    must(set_generate(set, space->generator, binaries, count, &error));
    free(binaries);
}

/* The share of the signals that the first `count` templates leave below the minimal match. */
static double missed_share(const cover_space *space, template_set bank, size_t count,
                           const template_set *signals) {
    bank.count = count;
    best_finder *finder = NULL;
    must(finder_new(&bank, space->request.noise, false, &finder, &error));
    size_t missed = 0;
    for (size_t i = 0; i < signals->count; i++) {
        best_template best;
        must(finder_search(finder, signals, i, &best, &error));
        missed += best.match < space->request.minimal_match;
    }
    finder_free(finder);
    return (double)missed / (double)signals->count;
}

static void build_cover(const cover_space *space, template_set *bank) {
    cover_plan plan = {0};
    cell_placer placer = {.space = space};
    must(plan_build(&plan, space, CELL_TEMPLATES, &error));
    for (size_t i = 0; i < plan.count; i++) {
        must(place_cell(&placer, &plan.cells[i], &error));
        must(set_generate(bank, space->generator, placer.placed, placer.placed_count, &error));
    }
    placer_free(&placer);
    plan_free(&plan);
}

/* The coordinate is the total phase, which is what matching templates share most closely. */
typedef struct {
    double phase;
    size_t member;
} sorted_template;

typedef struct {
    const cover_space *space;
    template_set bank, proposals;
    sorted_template *sorted;
    double *seconds; /* spent when each template was accepted */
    size_t sorted_capacity, seconds_capacity;
    uint64_t proposed, rejected;
    double widest, spent; /* the widest gap in phase across which a match was found */
} stochastic_run;

static size_t place_of(const stochastic_run *run, double phase) {
    size_t low = 0, high = run->bank.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (run->sorted[middle].phase < phase)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_covered(stochastic_run *run, const emribank_template *proposal, size_t place) {
    double minimal_match = run->space->request.minimal_match;
    double window = run->rejected < LEARNING_MATCHES ? INFINITY : 1.1 * run->widest;
    must(emribank_matcher_hold(run->space->matcher, proposal, &error));
    for (size_t below = place, above = place; below > 0 || above < run->bank.count;) {
        double down = below > 0 ? proposal->total_phase - run->sorted[below - 1].phase : INFINITY;
        double up =
            above < run->bank.count ? run->sorted[above].phase - proposal->total_phase : INFINITY;
        if (fmin(down, up) > window)
            break;
        emribank_template other =
            set_view(&run->bank, run->sorted[down < up ? --below : above++].member);
        double match = 0;
        must(emribank_match_held(run->space->matcher, &other, minimal_match, &match, NULL, &error));
        if (match >= minimal_match) {
            run->widest = fmax(run->widest, fmin(down, up));
            run->rejected++;
            return true;
        }
    }
    return false;
}

static void propose(stochastic_run *run, size_t batches) {
    double start = cpu_seconds() - run->spent;
    for (size_t batch = 0; batch < batches; batch++, run->proposed += PROPOSALS) {
        draw(run->space, PROPOSAL_SEED, run->proposed, PROPOSALS, &run->proposals);
        for (size_t i = 0; i < PROPOSALS; i++) {
            emribank_template proposal = set_view(&run->proposals, i);
            size_t place = place_of(run, proposal.total_phase), count = run->bank.count;
            if (is_covered(run, &proposal, place))
                continue;
            must(GROW(run->sorted, run->sorted_capacity, count + 1, &error));
            must(GROW(run->seconds, run->seconds_capacity, count + 1, &error));
            memmove(run->sorted + place + 1, run->sorted + place,
                    (count - place) * sizeof *run->sorted);
            run->sorted[place] = (sorted_template){proposal.total_phase, count};
            must(set_generate(&run->bank, run->space->generator, &proposal.binary, 1, &error));
            run->seconds[count] = cpu_seconds() - start;
        }
    }
    run->spent = cpu_seconds() - start;
}

/* The size, to half a per cent from below, at which the baseline misses no more than `share`. */
static size_t stochastic_size(stochastic_run *run, const template_set *signals, double share) {
    size_t too_few = 1;
    for (;;) {
        size_t before = run->bank.count;
        propose(run, SIGNALS / PROPOSALS / 2);
        if ((double)(run->bank.count - before) > share * SIGNALS)
            too_few = before + 1;
        else if (missed_share(run->space, run->bank, run->bank.count, signals) > share)
            too_few = run->bank.count;
        else
            break;
    }
    for (size_t enough = run->bank.count; enough - too_few > 1 + enough / 200;) {
        size_t middle = (too_few + enough) / 2;
        if (missed_share(run->space, run->bank, middle, signals) > share)
            too_few = middle;
        else
            enough = middle;
    }
    return too_few;
}

static void race(const cover_space *space) {
    template_set signals = space_set(space), cover = space_set(space);
    draw(space, SIGNAL_SEED, 0, SIGNALS, &signals);
    double start = cpu_seconds();
    build_cover(space, &cover);
    double seconds = cpu_seconds() - start;
    double share = missed_share(space, cover, cover.count, &signals);
    printf("cover:      %7zu templates in %7.2f s, with %.2f%% of %d signals covered\n",
           cover.count, seconds, 100 * (1 - share), SIGNALS);
    fflush(stdout);

    stochastic_run run = {.space = space, .bank = space_set(space), .proposals = space_set(space)};
    size_t size = stochastic_size(&run, &signals, share);
    printf("stochastic: %7zu templates in %7.2f s, with %.2f%% covered\n", size,
           run.seconds[size - 1], 100 * (1 - missed_share(space, run.bank, size, &signals)));
    printf("the cover is %.0f%% smaller, and built %.1f times as fast\n",
           100 * (1 - (double)cover.count / (double)size), run.seconds[size - 1] / seconds);
    free(run.sorted);
    free(run.seconds);
    set_free(&run.bank);
    set_free(&run.proposals);
    set_free(&cover);
    set_free(&signals);
}

int main(int argc, char **argv) {
    double days = argc > 1 ? strtod(argv[1], NULL) : 30;
    emribank_model *model = NULL;
    emribank_noise *noise = NULL;
    must(emribank_model_new(argc > 2 ? argv[2] : "eob", &model, &error));
    must(emribank_noise_new("lisa", &noise, &error));
    cover_request request = {.model = model,
                             .noise = noise,
                             .band = EMRIBANK_BAND_INIT,
                             .low = {0.99e6, 9.9, 0.49, 0},
                             .high = {1.01e6, 10.1, 0.51, 0},
                             .minimal_match = 0.97};
    request.band.duration_s = days * 86400;
    printf("%s, %g days, m1 0.99e6 to 1.01e6, m2 9.9 to 10.1, q1 0.49 to 0.51, match 0.97\n",
           emribank_model_name(model), days);
    cover_space space;
    must(space_open(&space, &request, &error));
    race(&space);
    space_close(&space);
    emribank_noise_free(noise);
    emribank_model_free(model);
    return 0;
}
