#include "task/generate.h"

#include "parallel/estimate.h"
#include "task/duplicates.h"
#include "task/flags.h"
#include "task/job_record.h"
#include "task/terms.h"
#include <inttypes.h>
#include <xxhash.h>

typedef struct {
    const point_source *points;
    bank_settings settings;
    emribank_generator *generator;
    flag_tally flags;
} bank_task;

static emribank_status compute_templates(void *context, const row_batch *rows,
                                         emribank_error *error) {
    const bank_task *task = context;
    TRY(task->points->read(task->points->context, rows->first, rows->count,
                           rows->column[BANK_MASS1], rows->column[BANK_MASS2],
                           rows->column[BANK_SPIN1Z], rows->column[BANK_SPIN2Z], error));
    emribank_batch batch = bank_batch(&task->settings, rows);
    TRY(emribank_generate(task->generator, &batch, error));
    bank_label_rows(&task->settings, rows);
    return EMRIBANK_OK;
}

static void count_flags(void *context, const row_batch *rows) {
    bank_task *task = context;
    flags_count(&task->flags, rows->column[BANK_FLAGS], rows->count);
}

static loop_task as_loop_task(bank_task *task, const file_layout *layout) {
    return (loop_task){.layout = layout,
                       .things = "templates",
                       .context = task,
                       .compute = compute_templates,
                       .review = count_flags};
}

/* Needs the task's settings. */
static emribank_status prepare(bank_task *task, const job_spec *job, uint64_t rows,
                               file_layout *layout, emribank_error *error) {
    TRY(bank_layout(layout, &task->settings, rows, error));
    TRY(layout_set_job(layout, job, error));
    emribank_model *model;
    TRY(model_spec_build(&job->model, &model, error));
    emribank_status status = emribank_generator_new(model, &job->band, &task->generator, error);
    emribank_model_free(model);
    return status;
}

emribank_status generate_estimate(const job_spec *job, const point_source *sample, uint64_t rows,
                                  file_layout *layout, double *core_seconds,
                                  emribank_error *error) {
    bank_task task = {.points = sample};
    loop_task timed = as_loop_task(&task, layout);
    *layout = (file_layout){0};
    *core_seconds = 0;
    TRY(choose_settings(job, sample, false, &task.settings, error));
    emribank_status status = prepare(&task, job, rows, layout, error);
    if (status == EMRIBANK_OK)
        status = estimate_row_cost(&timed, 0, sample->rows, core_seconds, error);
    *core_seconds *= (double)rows;
    emribank_generator_free(task.generator);
    return status;
}

static emribank_status print_estimate(const run_state *run, const job_spec *job,
                                      const point_source *points, emribank_error *error) {
    file_layout layout;
    double core_seconds;
    emribank_status status =
        generate_estimate(job, points, points->rows, &layout, &core_seconds, error);
    if (status == EMRIBANK_OK)
        loop_print_estimate(run, &layout, core_seconds);
    layout_free(&layout);
    return status;
}

emribank_status generate_bank(run_state *run, const job_spec *job, const point_source *points,
                              const file_layout *extra, emribank_error *error) {
    if (run->options.dry_run)
        return team_agree(team_is_root() ? print_estimate(run, job, points, error) : EMRIBANK_OK,
                          error);
    bank_task task = {.points = points};
    file_layout layout = {0};
    TRY(choose_settings(job, points, true, &task.settings, error));
    keep_earlier_lengths(run, job, &task.settings);
    emribank_status status = team_agree(prepare(&task, job, points->rows, &layout, error), error);
    for (size_t i = 0; extra && i < extra->item_count; i++)
        layout_set_item(&layout, &extra->items[i]);
    loop_task loop = as_loop_task(&task, &layout);
    if (status == EMRIBANK_OK)
        status = loop_run(run, &loop, error);
    if (status == EMRIBANK_OK)
        flags_report(&task.flags, &job->model);
    emribank_generator_free(task.generator);
    layout_free(&layout);
    return status;
}

typedef struct {
    const point_source *points;
    bool feels_q2;
    uint64_t first_repeat;
} repeat_search;

static emribank_status hash_points(void *context, uint64_t first, size_t count, uint64_t *keys,
                                   emribank_error *error) {
    enum { BLOCK = 1024 };
    const repeat_search *search = context;
    double m1[BLOCK], m2[BLOCK], q1[BLOCK], q2[BLOCK];
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t step = count - done < BLOCK ? count - done : BLOCK;
        TRY(search->points->read(search->points->context, first + done, step, m1, m2, q1, q2,
                                 error));
        for (size_t i = 0; i < step; i++) {
            double binary[] = {m1[i], m2[i], q1[i] + 0.0, search->feels_q2 ? q2[i] + 0.0 : 0};
            keys[done + i] = XXH3_64bits(binary, sizeof binary);
        }
    }
    return EMRIBANK_OK;
}

static void note_repeat(void *context, uint64_t row) {
    repeat_search *search = context;
    if (row < search->first_repeat)
        search->first_repeat = row;
}

/* Keeps template_hash unique. The job's reader has done the same for a grid or a text table. */
static emribank_status refuse_repeats(const job_spec *job, const point_source *points,
                                      emribank_error *error) {
    emribank_model *model = NULL;
    emribank_status status = model_spec_build(&job->model, &model, error);
    repeat_search search = {points, model && emribank_model_feels_q2(model), UINT64_MAX};
    emribank_model_free(model);
    TRY_ALL(status, error);
    TRY(find_duplicates(&(duplicate_search){points->rows, &search, hash_points, note_repeat},
                        error));
    team_least(&search.first_repeat, 1);
    if (search.first_repeat == UINT64_MAX)
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID, "%s: row %" PRIu64 " is a duplicate of an earlier row%s",
                job->points.path, search.first_repeat,
                search.feels_q2 ? "" : " for this model, which does not feel q2");
}

emribank_status generate_job(run_state *run, job_spec *job, emribank_error *error) {
    if (job->placement == PLACEMENT_COVER)
        return generate_cover(run, job, error);
    point_source points;
    TRY(points_open(run, job, &points, error));
    emribank_status status =
        job->points.is_hdf5 ? refuse_repeats(job, &points, error) : EMRIBANK_OK;
    if (status == EMRIBANK_OK)
        status = generate_bank(run, job, &points, NULL, error);
    points_close(&points);
    return status;
}
