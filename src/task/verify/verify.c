/* The loop shares out the signals, and every rank holds the whole bank with an index of it. */
#include "task/verify/verify.h"

#include "numeric/array.h"
#include "parallel/loop.h"
#include "parallel/run.h"
#include "store/noise_attributes.h"
#include "task/neighbours/best.h"
#include "task/noise_check.h"
#include "task/random.h"
#include "task/verify/summary.h"
#include <inttypes.h>
#include <math.h>
#include <sys/param.h>

enum { READ_ROWS = 8192, TERM_TRIALS = 256 };

/* Keeps the signals of a seed apart from the trial signals of a cover with that seed. */
#define SIGNAL_STREAM UINT64_C(0x766572696679)

typedef struct {
    const verify_request *request;
    emribank_model *model;
    emribank_noise *noise;
    emribank_generator *generator;
    point_source points;
    uint64_t points_digest;
    template_set templates, signal;
    uint64_t *bank_row; /* of each template */
    best_finder *finder;
    file_layout layout;
} verify_task;

static emribank_status read_random(void *context, uint64_t first, size_t count, double *m1,
                                   double *m2, double *q1, double *q2, emribank_error *error) {
    (void)error;
    const verify_request *request = ((const verify_task *)context)->request;
    double *columns[] = {m1, m2, q1, q2};
    uint64_t stream = random_bits(request->seed, SIGNAL_STREAM);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < PARAMETER_COUNT; k++) {
            double x = random_uniform(stream, (first + i) * PARAMETER_COUNT + k);
            columns[k][i] = request->low[k] + (request->high[k] - request->low[k]) * x;
        }
    return EMRIBANK_OK;
}

static emribank_status check_corners(const verify_task *task, emribank_error *error) {
    const double *ends[] = {task->request->low, task->request->high};
    for (int i = 0; i < 1 << PARAMETER_COUNT; i++) {
        emribank_binary corner = {ends[i & 1][0], ends[i >> 1 & 1][1], ends[i >> 2 & 1][2],
                                  ends[i >> 3 & 1][3]};
        TRY(error_prefix(emribank_model_check(task->model, &corner, error), error,
                         "the signals' ranges, which --m1, --m2, --q1 and --q2 change, leave the "
                         "domain of their model: "));
    }
    return EMRIBANK_OK;
}

static emribank_status open_signals(run_state *run, verify_task *task, emribank_error *error) {
    const verify_request *request = task->request;
    TRY_ALL(model_spec_build(&request->model, &task->model, error), error);
    if (!request->points_path) {
        task->points = (point_source){request->injections, task, read_random, NULL};
        return check_corners(task, error);
    }
    TRY(points_open_file(run, request->points_path, task->model, &task->points,
                         &task->points_digest, error));
    if (task->points.rows > MAX_INJECTIONS)
        return FAIL(error, EMRIBANK_INVALID, "%s has more than %" PRIu64 " signals",
                    request->points_path, MAX_INJECTIONS);
    return EMRIBANK_OK;
}

static emribank_status choose_signal_terms(verify_task *task, emribank_error *error) {
    emribank_binary trials[TERM_TRIALS];
    size_t count = MIN(task->points.rows, TERM_TRIALS);
    for (size_t i = 0; i < count; i++)
        TRY(points_binaries(&task->points, share_start(task->points.rows, i, count), 1, &trials[i],
                            error));
    return set_choose_terms(&task->signal, task->generator, trials, count, error);
}

static emribank_status widen_band(void *context, uint64_t first, size_t count, double *f_low_hz,
                                  double *f_high_hz, emribank_error *error) {
    verify_task *task = context;
    emribank_binary binaries[NOISE_CHECK_BLOCK];
    TRY(points_binaries(&task->points, first, count, binaries, error));
    task->signal.count = 0;
    TRY(set_generate(&task->signal, task->generator, binaries, count, error));
    set_widen_band(&task->signal, 0, f_low_hz, f_high_hz);
    return EMRIBANK_OK;
}

static emribank_status load_bank(verify_task *task, emribank_error *error) {
    bank_reader *bank = task->request->bank;
    unsigned skipped = task->request->keeps_flagged ? EMRIBANK_FLAG_NO_INSPIRAL : ~0U;
    task->templates.terms = bank->settings.terms;
    task->templates.amplitude_terms = bank->settings.amplitude_terms;
    if (bank->rows > TREE_MAX_MEMBERS)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has more than the %" PRIu32 " rows that verify takes", bank->file->path,
                    TREE_MAX_MEMBERS);
    TRY(set_reserve(&task->templates, bank->rows, error));
    TRY(RESIZE(task->bank_row, bank->rows, error));
    for (uint64_t first = 0; first < bank->rows; first += READ_ROWS) {
        TRY(stop_if_asked(error));
        emribank_batch batch;
        TRY(bank_read(bank, first, MIN(bank->rows - first, READ_ROWS), &batch, error));
        for (size_t i = 0; i < batch.count; i++) {
            if (batch.flags[i] & skipped)
                continue;
            task->bank_row[task->templates.count] = first + i;
            TRY(set_copy_row(&task->templates, &batch, i, error));
        }
    }
    return EMRIBANK_OK;
}

static emribank_status index_bank(verify_task *task, emribank_error *error) {
    TRY(load_bank(task, error));
    const verify_request *request = task->request;
    uint64_t skipped = request->bank->rows - task->templates.count;
    const char *hint =
        request->keeps_flagged ? "" : "; --keep-flagged uses all that have an inspiral";
    if (task->templates.count == 0)
        return FAIL(error, EMRIBANK_INVALID, "every row of %s is flagged%s",
                    request->bank->file->path, hint);
    if (skipped > 0)
        report_warning("skipping %" PRIu64 " flagged rows of %" PRIu64 "%s", skipped,
                       request->bank->rows, hint);
    TRY(set_check_noise(&task->templates, 0, task->noise, error));
    return finder_new(&task->templates, task->noise, request->is_exhaustive, &task->finder, error);
}

/* In a dry run only the root computes, and only it can read a long table. */
static bool computes(const run_state *run) {
    return !run->options.dry_run || team_is_root();
}

static emribank_status prepare_signals(const run_state *run, verify_task *task,
                                       emribank_error *error) {
    const verify_request *request = task->request;
    TRY(error_prefix(noise_spec_build(&request->noise, &task->noise, error), error, "noise: "));
    TRY(emribank_generator_new(task->model, &request->bank->settings.band, &task->generator,
                               error));
    return computes(run) ? choose_signal_terms(task, error) : EMRIBANK_OK;
}

static emribank_status fit_signal(verify_task *task, const row_batch *rows, size_t i,
                                  emribank_error *error) {
    double *const *columns = (double *const *)rows->column;
    emribank_binary binary = {columns[0][i], columns[1][i], columns[2][i], columns[3][i]};
    task->signal.count = 0;
    TRY(set_generate(&task->signal, task->generator, &binary, 1, error));
    best_template best = {NAN, -1};
    if (set_has_inspiral(&task->signal, 0))
        TRY(finder_search(task->finder, &task->signal, 0, &best, error));
    columns[VERIFY_FITTING_FACTOR][i] = best.match;
    ((int64_t *)rows->column[VERIFY_BEST_ROW])[i] =
        best.member < 0 ? -1 : (int64_t)task->bank_row[best.member];
    emribank_binary found = {NAN, NAN, NAN, NAN};
    if (best.member >= 0)
        found = task->templates.members[best.member].binary;
    const double values[] = {found.m1, found.m2, found.q1, found.q2};
    for (int k = 0; k < PARAMETER_COUNT; k++)
        columns[VERIFY_BEST_PARAMETERS + k][i] = values[k];
    return EMRIBANK_OK;
}

static emribank_status fit_signals(void *context, const row_batch *rows, emribank_error *error) {
    verify_task *task = context;
    TRY(task->points.read(task->points.context, rows->first, rows->count, rows->column[0],
                          rows->column[1], rows->column[2], rows->column[3], error));
    for (size_t i = 0; i < rows->count; i++)
        TRY(error_prefix(fit_signal(task, rows, i, error), error, "signal %" PRIu64 ": ",
                         rows->first + i));
    return EMRIBANK_OK;
}

static void describe(verify_task *task) {
    const verify_request *request = task->request;
    file_layout *layout = &task->layout;
    layout_start(layout, "verify", task->points.rows);
    verify_add_columns(layout);
    layout_set_model(layout, &request->model);
    layout_set_band(layout, &request->bank->settings.band);
    layout_set_note(layout, "bank", request->bank->file->path);
    layout_set_hash(layout, "bank_checksum", request->bank->checksum);
    layout_set_text(layout, "bank_model", request->bank->settings.model.name);
    layout_set_integer(layout, "skipped_rows",
                       (int64_t)(request->bank->rows - task->templates.count));
    layout_set_integer(layout, "exhaustive", request->is_exhaustive);
    layout_set_number(layout, "minimal_match", request->minimal_match);
    layout_set_noise(layout, &request->noise);
    if (request->points_path) {
        layout_set_note(layout, "points", request->points_path);
        layout_set_hash(layout, "points_digest", task->points_digest);
    } else {
        layout_set_hash(layout, "seed", request->seed);
        layout_set_numbers(layout, "range_low", request->low, PARAMETER_COUNT);
        layout_set_numbers(layout, "range_high", request->high, PARAMETER_COUNT);
    }
}

static emribank_status verify_with(run_state *run, verify_task *task, emribank_error *error) {
    TRY(open_signals(run, task, error));
    TRY_ALL(prepare_signals(run, task, error), error);
    noise_check check = {task->points.rows, task->noise, task->request->noise.is_file, task,
                         widen_band};
    TRY(check_noise_covers(run, &check, error));
    double start = clock_seconds();
    TRY(agree_or_stop(computes(run) ? index_bank(task, error) : EMRIBANK_OK, error));
    describe(task);
    loop_task loop = {.layout = &task->layout,
                      .things = "signals",
                      .context = task,
                      .compute = fit_signals,
                      .setup_seconds = clock_seconds() - start};
    TRY(loop_run(run, &loop, error));
    if (!run->options.dry_run)
        TRY_ROOT(verify_print_summary(run->output.path, task->request->minimal_match, error),
                 error);
    return EMRIBANK_OK;
}

emribank_status verify_run(run_state *run, const verify_request *request, emribank_error *error) {
    verify_task task = {.request = request};
    emribank_status status = verify_with(run, &task, error);
    layout_free(&task.layout);
    finder_free(task.finder);
    free(task.bank_row);
    set_free(&task.templates);
    set_free(&task.signal);
    points_close(&task.points);
    emribank_generator_free(task.generator);
    emribank_noise_free(task.noise);
    emribank_model_free(task.model);
    return status;
}
