#include "task/cover/estimate.h"

#include "parallel/loop.h"
#include "task/cover/cell.h"
#include "task/generate.h"
#include "task/random.h"
#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    HALVINGS = 40,
    BISECTIONS = 4,
    TIMED_TEMPLATES = 1500,
    TIMED_ROWS = 4096,
    ADVICE_BYTES = 640
};

/* A way to shrink a request, by a factor below 1. */
typedef cover_request shrinking(const cover_request *request, double factor);

static cover_request narrower(const cover_request *request, double factor) {
    cover_request smaller = *request;
    for (int k = 0; k < SPACE_AXES; k++) {
        double cut = (request->high[k] - request->low[k]) * (1 - factor) / 2;
        smaller.low[k] += cut;
        smaller.high[k] = fmax(smaller.high[k] - cut, smaller.low[k]);
    }
    return smaller;
}

static cover_request shorter(const cover_request *request, double factor) {
    cover_request smaller = *request;
    smaller.band.duration_s *= factor;
    return smaller;
}

typedef struct {
    double factor, templates;
} shrunk_count;

static emribank_status count_shrunk(const cover_request *request, shrinking *shrink, double factor,
                                    shrunk_count *result, emribank_error *error) {
    cover_request smaller = shrink(request, factor);
    result->factor = factor;
    return expected_templates(&smaller, &result->templates, error);
}

/* About the greatest factor that gives at most `limit` templates, or the least that was tried. */
static emribank_status shrink_to(const cover_request *request, shrinking *shrink, double limit,
                                 double least_factor, shrunk_count *result, emribank_error *error) {
    TRY(count_shrunk(request, shrink, 1, result, error));
    if (result->templates <= limit)
        return EMRIBANK_OK;
    for (int i = 0; i < HALVINGS && result->templates > limit && result->factor > least_factor; i++)
        TRY(count_shrunk(request, shrink, result->factor / 2, result, error));
    double too_large = 2 * result->factor;
    for (int i = 0; i < BISECTIONS && result->templates <= limit; i++) {
        shrunk_count middle;
        TRY(count_shrunk(request, shrink, sqrt(too_large * result->factor), &middle, error));
        if (middle.templates <= limit)
            *result = middle;
        else
            too_large = middle.factor;
    }
    return EMRIBANK_OK;
}

static emribank_status time_placing(cell_placer *placer, cover_plan *plan, double *seconds,
                                    emribank_error *error) {
    TRY(plan_build(plan, placer->space, CELL_TEMPLATES, error));
    clock_t start = clock();
    TRY(place_cell(placer, &plan->cells[0], error));
    *seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    return EMRIBANK_OK;
}

/* Core-seconds to place that many templates, from timing a small part of the space. */
static emribank_status placement_seconds(const cover_request *request, double templates,
                                         double *seconds, emribank_error *error) {
    shrunk_count part;
    TRY(shrink_to(request, narrower, TIMED_TEMPLATES, 0, &part, error));
    cover_request small = narrower(request, part.factor);
    cover_space space;
    cover_plan plan = {0};
    cell_placer placer = {.space = &space};
    *seconds = 0;
    emribank_status status = space_open(&space, part.templates > 0 ? &small : request, error);
    if (status == EMRIBANK_OK)
        status = time_placing(&placer, &plan, seconds, error);
    *seconds *= templates / fmax((double)placer.placed_count, 1);
    placer_free(&placer);
    plan_free(&plan);
    space_close(&space);
    return status;
}

static emribank_status advise_duration(const cover_request *request, double limit, char *text,
                                       size_t bytes, emribank_error *error) {
    static const double DAY_S = 86400, SHORTEST_S = 600;
    cover_request timed = *request;
    if (isinf(timed.band.duration_s))
        timed.band.duration_s = EMRIBANK_MAX_DURATION_S;
    double duration = timed.band.duration_s;
    shrunk_count half, enough;
    TRY(count_shrunk(&timed, shorter, 0.5, &half, error));
    TRY(shrink_to(&timed, shorter, limit, SHORTEST_S / duration, &enough, error));
    snprintf(text, bytes, "A duration of %.3g d would need about %.2g, and one of %.3g d %s %.2g.",
             duration / 2 / DAY_S, half.templates, duration * enough.factor / DAY_S,
             enough.templates <= limit ? "about" : "still", enough.templates);
    return EMRIBANK_OK;
}

static emribank_status advise_smaller(const cover_request *request, double limit,
                                      char text[ADVICE_BYTES], emribank_error *error) {
    char duration[ADVICE_BYTES / 2];
    TRY(advise_duration(request, limit, duration, sizeof duration, error));
    shrunk_count half, enough;
    TRY(count_shrunk(request, narrower, 0.5, &half, error));
    TRY(shrink_to(request, narrower, limit, 0, &enough, error));
    snprintf(text, ADVICE_BYTES,
             "%s Ranges half as wide about their centres would need about %.2g, and ranges %.2g "
             "times as wide about %.2g.",
             duration, half.templates, enough.factor, enough.templates);
    return EMRIBANK_OK;
}

emribank_status cover_check_limit(const job_spec *job, const cover_request *request,
                                  double expected, emribank_error *error) {
    double limit = (double)job->cover.max_templates;
    if (expected <= limit)
        return EMRIBANK_OK;
    char advice[ADVICE_BYTES];
    TRY(advise_smaller(request, limit, advice, error));
    return FAIL(error, EMRIBANK_INVALID,
                "this cover needs about %.2g templates, and the limit is %.3g; raise it with "
                "--set bank.max_templates=N. %s",
                expected, limit, advice);
}

static emribank_status read_even_points(void *context, uint64_t first, size_t count, double *m1,
                                        double *m2, double *q1, double *q2, emribank_error *error) {
    (void)error;
    for (size_t i = 0; i < count; i++) {
        unit_point point;
        for (int k = 0; k < SPACE_AXES; k++)
            point.x[k] = random_even(0, first + i, k);
        emribank_binary binary = space_binary(context, &point);
        m1[i] = binary.m1;
        m2[i] = binary.m2;
        q1[i] = binary.q1;
        q2[i] = binary.q2;
    }
    return EMRIBANK_OK;
}

emribank_status cover_print_estimate(const run_state *run, const job_spec *job, cover_space *space,
                                     double expected, uint64_t old_rows, emribank_error *error) {
    double placing = 0, writing = 0;
    TRY(placement_seconds(&space->request, expected, &placing, error));
    point_source sample = {TIMED_ROWS, space, read_even_points, NULL};
    uint64_t rows = (uint64_t)fmin(round(expected), 0x1p62) + old_rows;
    file_layout layout;
    emribank_status status = generate_estimate(job, &sample, rows, &layout, &writing, error);
    /* Every shard places the whole cover. */
    if (status == EMRIBANK_OK)
        loop_print_estimate(run, &layout, writing + placing * (double)run->options.shards);
    layout_free(&layout);
    TRY(status);
    if (old_rows)
        report("the rows are those of start_from and a whole cover; fewer will be added where "
               "start_from covers the ranges already");
    status = cover_check_limit(job, &space->request, expected, error);
    if (status != EMRIBANK_INVALID)
        return status;
    report_warning("%s", error->message);
    return EMRIBANK_OK;
}
