/* `placement = cover`: from a job to the points of its bank. docs/covers.md gives the method. */
#include "numeric/array.h"
#include "parallel/run.h"
#include "store/noise_attributes.h"
#include "task/cover/earlier.h"
#include "task/cover/estimate.h"
#include "task/cover/share.h"
#include "task/generate.h"
#include <inttypes.h>
#include <math.h>
#include <sys/param.h>
#include <xxhash.h>

enum { CHUNK = 1024 };

/* Charts describe only templates that match well, and the exact match is good to 1e-4. */
static const double LEAST_MINIMAL_MATCH = 0.5, GREATEST_MINIMAL_MATCH = 0.9999;

/* From about here on, planning takes long enough to mention. */
static const double LONG_PLAN_TEMPLATES = 1e7;

typedef struct {
    run_state *run;
    job_spec *job;
    emribank_model *model;
    emribank_noise *noise;
    cover_space space;
    double expected;
    cover_plan plan;
    point_source old_points; /* of start_from, which the bank lists first */
    existing_template *existing;
    cell_shelf shelf;
    uint64_t *cell_start; /* the new templates before each cell */
} cover_task;

static emribank_status open_space(cover_task *task, emribank_error *error) {
    const job_spec *job = task->job;
    double minimal_match = job->cover.minimal_match;
    if (minimal_match < LEAST_MINIMAL_MATCH || minimal_match > GREATEST_MINIMAL_MATCH)
        return FAIL(error, EMRIBANK_INVALID, "minimal_match is %g, and a cover takes %g to %g",
                    minimal_match, LEAST_MINIMAL_MATCH, GREATEST_MINIMAL_MATCH);
    TRY(model_spec_build(&job->model, &task->model, error));
    TRY(noise_spec_build(&job->cover.noise, &task->noise, error));
    cover_request request = {.model = task->model,
                             .noise = task->noise,
                             .band = job->band,
                             .minimal_match = minimal_match,
                             .seed = job->cover.seed};
    for (int k = 0; k < SPACE_AXES; k++) {
        request.low[k] = job->axes[k].low;
        request.high[k] = job->axes[k].high;
    }
    TRY(space_open(&task->space, &request, error));
    TRY(expected_templates(&request, &task->expected, error));
    if (task->expected == 0)
        return FAIL(error, EMRIBANK_INVALID,
                    "no binary in these ranges has an inspiral in this band; check f_min against "
                    "the frequency of the last stable orbit, and the model's limits");
    return EMRIBANK_OK;
}

static emribank_status describe_existing(cover_task *task, template_set *set,
                                         emribank_error *error) {
    const point_source *old = &task->old_points;
    TRY(RESIZE(task->existing, old->rows, error));
    for (uint64_t first = 0; first < old->rows; first += CHUNK) {
        TRY(stop_if_asked(error));
        emribank_binary binaries[CHUNK];
        size_t count = MIN(old->rows - first, CHUNK);
        TRY(points_binaries(old, first, count, binaries, error));
        set->count = 0;
        TRY(set_generate(set, task->space.generator, binaries, count, error));
        for (size_t i = 0; i < count; i++) {
            task->existing[first + i].binary = binaries[i];
            member_traits(&set->members[i], task->existing[first + i].traits);
        }
    }
    return EMRIBANK_OK;
}

static emribank_status prepare_cells(cover_task *task, uint64_t *identity, emribank_error *error) {
    TRY(plan_build(&task->plan, &task->space, CELL_TEMPLATES, error));
    /* The plan's last bits tell processors apart that would place a cell differently. */
    TRY(job_identity(task->job, identity, error));
    *identity = XXH3_64bits_withSeed(emribank_version(), strlen(emribank_version()), *identity);
    for (const cover_cell *cell = task->plan.cells; cell < task->plan.cells + task->plan.count;
         cell++)
        *identity = XXH3_64bits_withSeed(&cell->templates, sizeof cell->templates, *identity);
    task->cell_start = calloc(task->plan.count + 1, sizeof *task->cell_start);
    if (!task->cell_start)
        return FAIL_NO_MEMORY(error);
    template_set set = space_set(&task->space);
    emribank_status status = describe_existing(task, &set, error);
    set_free(&set);
    return status;
}

static emribank_status place(cover_task *task, uint64_t *added, emribank_error *error) {
    double start = clock_seconds();
    uint64_t identity = 0;
    if (task->expected > LONG_PLAN_TEMPLATES)
        report("planning the cells of about %.2g templates", task->expected);
    TRY(agree_or_stop(prepare_cells(task, &identity, error), error));
    TRY(shelf_open(&task->shelf, task->run, identity, error));
    report("placing about %.2g templates in %zu cell%s", task->expected, task->plan.count,
           task->plan.count == 1 ? "" : "s");
    cell_placer placer = {
        .space = &task->space, .existing = task->existing, .existing_count = task->old_points.rows};
    emribank_status status =
        place_cells(&task->plan, &placer, &task->shelf, task->cell_start, error);
    placer_free(&placer);
    TRY(status);
    for (size_t cell = 0; cell < task->plan.count; cell++) {
        uint64_t count = task->cell_start[cell];
        task->cell_start[cell] = *added;
        *added += count;
    }
    char time[DURATION_TEXT_BYTES];
    report("placed %" PRIu64 "%s templates in %s", *added, task->old_points.rows ? " new" : "",
           format_duration(clock_seconds() - start, time));
    return EMRIBANK_OK;
}

static emribank_status read_placed(void *context, uint64_t first, size_t count, double *m1,
                                   double *m2, double *q1, double *q2, emribank_error *error) {
    cover_task *task = context;
    for (size_t i = 0; i < count; i++) {
        const emribank_binary *binary = NULL;
        if (first + i < task->old_points.rows) {
            binary = &task->existing[first + i].binary;
        } else {
            uint64_t row = first + i - task->old_points.rows;
            size_t cell = last_start_at(task->cell_start, task->plan.count, row);
            TRY(shelf_load(&task->shelf, cell, error));
            binary = &task->shelf.binaries[row - task->cell_start[cell]];
        }
        m1[i] = binary->m1;
        m2[i] = binary->m2;
        q1[i] = binary->q1;
        q2[i] = binary->q2;
    }
    return EMRIBANK_OK;
}

static emribank_status place_and_write(cover_task *task, emribank_error *error) {
    uint64_t added = 0;
    TRY(place(task, &added, error));
    point_source points = {task->old_points.rows + added, task, read_placed, NULL};
    file_layout extra = {0};
    layout_set_noise(&extra, &task->job->cover.noise);
    layout_set_number(&extra, "minimal_match", task->job->cover.minimal_match);
    emribank_status status =
        team_agree(extra.out_of_memory ? FAIL_NO_MEMORY(error) : EMRIBANK_OK, error);
    if (status == EMRIBANK_OK)
        status = generate_bank(task->run, task->job, &points, &extra, error);
    layout_free(&extra);
    return status;
}

/* On the root, a dry run prints its estimate, and a real one refuses too many templates. */
static emribank_status foresee(cover_task *task, emribank_error *error) {
    if (!team_is_root())
        return EMRIBANK_OK;
    if (task->run->options.dry_run)
        return cover_print_estimate(task->run, task->job, &task->space, task->expected,
                                    task->old_points.rows, error);
    return cover_check_limit(task->job, &task->space.request, task->expected, error);
}

static emribank_status run_cover(cover_task *task, emribank_error *error) {
    TRY(agree_or_stop(open_space(task, error), error));
    job_file *start = &task->job->cover.start_from;
    if (start->path[0])
        TRY(error_prefix(points_open_file(task->run, start->path, task->model, &task->old_points,
                                          &start->digest, error),
                         error, "start_from: "));
    if (task->run->options.dry_run)
        return agree_or_stop(foresee(task, error), error);
    bool is_whole = false;
    TRY(find_earlier_bank(task->run, task->job, &is_whole, error));
    if (is_whole) {
        report("%s is already whole", task->run->output.path);
    } else {
        TRY(agree_or_stop(foresee(task, error), error));
        TRY(place_and_write(task, error));
    }
    if (team_is_root())
        shelf_remove(task->run);
    return EMRIBANK_OK;
}

emribank_status generate_cover(run_state *run, job_spec *job, emribank_error *error) {
    cover_task task = {.run = run, .job = job};
    emribank_status status = run_cover(&task, error);
    free(task.cell_start);
    shelf_free(&task.shelf);
    free(task.existing);
    points_close(&task.old_points);
    plan_free(&task.plan);
    space_close(&task.space);
    emribank_noise_free(task.noise);
    emribank_model_free(task.model);
    return status;
}
