/* `placement = cover`: from a job to the points of its bank. docs/covers.md gives the method. */
#include "parallel/check.h"
#include "parallel/loop.h"
#include "store/noise_attributes.h"
#include "task/array.h"
#include "task/cover/advice.h"
#include "task/cover/share.h"
#include "task/generate.h"
#include "task/random.h"
#include <inttypes.h>
#include <math.h>
#include <xxhash.h>

enum { CHUNK = 1024, ESTIMATE_ROWS = 4096 };

/* Charts describe only templates that match well, and the exact match is good to 1e-4. */
static const double LEAST_MINIMAL_MATCH = 0.5, GREATEST_MINIMAL_MATCH = 0.9999;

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
    uint64_t *cell_end; /* how many new templates there are up to the end of each cell */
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

static emribank_status check_limit(const cover_task *task, emribank_error *error) {
    double limit = (double)task->job->cover.max_templates;
    if (task->expected <= limit)
        return EMRIBANK_OK;
    char advice[ADVICE_BYTES];
    TRY(advise_smaller(&task->space.request, limit, advice, error));
    return FAIL(error, EMRIBANK_INVALID,
                "this cover needs about %.2g templates, and the limit is %.3g; raise it with "
                "--set bank.max_templates=N. %s",
                task->expected, limit, advice);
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

static emribank_status print_estimate(cover_task *task, emribank_error *error) {
    double placing = 0, writing = 0;
    TRY(placement_seconds(&task->space.request, task->expected, &placing, error));
    point_source sample = {ESTIMATE_ROWS, &task->space, read_even_points, NULL};
    uint64_t rows = (uint64_t)fmin(round(task->expected), 0x1p62) + task->old_points.rows;
    file_layout layout;
    emribank_status status = generate_estimate(task->job, &sample, rows, &layout, &writing, error);
    /* Every shard places the whole cover. */
    if (status == EMRIBANK_OK)
        loop_print_estimate(task->run, &layout,
                            writing + placing * (double)task->run->options.shards);
    layout_free(&layout);
    TRY(status);
    if (task->old_points.rows)
        report("the rows are those of start_from and a whole cover; fewer will be added where "
               "start_from covers the ranges already");
    emribank_error refusal;
    if (check_limit(task, &refusal) != EMRIBANK_OK)
        report_warning("%s", refusal.message);
    return EMRIBANK_OK;
}

/* What --resume finds under one of the output's names. */
typedef struct {
    bool is_this_job;
    uint64_t rows, checksum;
} earlier_file;

static emribank_status inspect(const cover_task *task, const char *path, earlier_file *found,
                               emribank_error *error) {
    const run_options *options = &task->run->options;
    if (!options->resume || !path_exists(path))
        return EMRIBANK_OK;
    uint64_t identity = 0, recorded = 0;
    TRY(job_identity(task->job, &identity, error));
    file_reader *file = NULL;
    emribank_status status = reader_open_any(path, &file, error);
    if (status == EMRIBANK_OK && layout_hash(&file->layout, "job_identity", &recorded))
        *found = (earlier_file){recorded == identity && file->shard == options->shard &&
                                    file->shards == options->shards,
                                file->layout.rows, file->progress.checksum};
    reader_close(file);
    if (found->is_this_job || options->force)
        return EMRIBANK_OK;
    return status != EMRIBANK_OK ? status
                                 : FAIL(error, EMRIBANK_INVALID,
                                        "%s belongs to another job; pass --force to replace it, or "
                                        "choose another output",
                                        path);
}

/* The loop would find all this too, but only after the placing. */
static emribank_status find_whole(const cover_task *task, bool *is_whole, emribank_error *error) {
    const output_file *output = &task->run->output;
    earlier_file whole = {0}, partial = {0};
    TRY_ROOT(inspect(task, output->path, &whole, error), error);
    team_broadcast(&whole, sizeof whole);
    if (whole.is_this_job) {
        emribank_status status = check_whole(&(check_request){output->path, whole.rows, NULL, NULL},
                                             whole.checksum, error);
        *is_whole = status == EMRIBANK_OK;
        if (*is_whole || status != EMRIBANK_INVALID || !task->run->options.force)
            return status;
    }
    TRY_ROOT(inspect(task, output->partial, &partial, error), error);
    return EMRIBANK_OK;
}

static emribank_status describe_existing(cover_task *task, template_set *set,
                                         emribank_error *error) {
    const point_source *old = &task->old_points;
    TRY(RESIZE(task->existing, old->rows, error));
    for (uint64_t first = 0; first < old->rows; first += CHUNK) {
        double m1[CHUNK], m2[CHUNK], q1[CHUNK], q2[CHUNK];
        emribank_binary binaries[CHUNK];
        size_t count = old->rows - first < CHUNK ? old->rows - first : CHUNK;
        TRY(old->read(old->context, first, count, m1, m2, q1, q2, error));
        for (size_t i = 0; i < count; i++)
            binaries[i] = (emribank_binary){m1[i], m2[i], q1[i], q2[i]};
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
    task->cell_end = calloc(task->plan.count + 1, sizeof *task->cell_end);
    if (!task->cell_end)
        return FAIL_NO_MEMORY(error);
    template_set set = space_set(&task->space);
    emribank_status status = describe_existing(task, &set, error);
    set_free(&set);
    return status;
}

static emribank_status place(cover_task *task, uint64_t *added, emribank_error *error) {
    double start = clock_seconds();
    uint64_t identity = 0;
    TRY_ALL(prepare_cells(task, &identity, error), error);
    TRY(shelf_open(&task->shelf, task->run, identity, error));
    report("placing about %.2g templates in %zu cell%s", task->expected, task->plan.count,
           task->plan.count == 1 ? "" : "s");
    cell_placer placer = {
        .space = &task->space, .existing = task->existing, .existing_count = task->old_points.rows};
    emribank_status status = place_cells(&task->plan, &placer, &task->shelf, task->cell_end, error);
    placer_free(&placer);
    TRY(status);
    for (size_t cell = 0; cell < task->plan.count; cell++)
        task->cell_end[cell] = *added += task->cell_end[cell];
    char time[DURATION_TEXT_BYTES];
    report("placed %" PRIu64 "%s templates in %s", *added, task->old_points.rows ? " new" : "",
           format_duration(clock_seconds() - start, time));
    return EMRIBANK_OK;
}

static size_t cell_of_row(const cover_task *task, uint64_t row) {
    size_t low = 0, high = task->plan.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (task->cell_end[middle] > row)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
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
            size_t cell = cell_of_row(task, row);
            TRY(shelf_load(&task->shelf, cell, error));
            binary = &task->shelf.binaries[task->shelf.count - (task->cell_end[cell] - row)];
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

static emribank_status run_cover(cover_task *task, emribank_error *error) {
    TRY_ALL(open_space(task, error), error);
    job_file *start = &task->job->cover.start_from;
    if (start->path[0])
        TRY(error_prefix(points_open_file(task->run, start->path, task->model, &task->old_points,
                                          &start->digest, error),
                         error, "start_from: "));
    if (task->run->options.dry_run)
        return team_agree(team_is_root() ? print_estimate(task, error) : EMRIBANK_OK, error);
    bool is_whole = false;
    TRY(find_whole(task, &is_whole, error));
    if (is_whole) {
        report("%s is already whole", task->run->output.path);
    } else {
        TRY_ROOT(check_limit(task, error), error);
        TRY(place_and_write(task, error));
    }
    if (team_is_root())
        shelf_remove(task->run);
    return EMRIBANK_OK;
}

emribank_status generate_cover(run_state *run, job_spec *job, emribank_error *error) {
    cover_task task = {.run = run, .job = job};
    emribank_status status = run_cover(&task, error);
    free(task.cell_end);
    shelf_free(&task.shelf);
    free(task.existing);
    points_close(&task.old_points);
    plan_free(&task.plan);
    space_close(&task.space);
    emribank_noise_free(task.noise);
    emribank_model_free(task.model);
    return status;
}
