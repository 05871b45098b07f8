/* The root reads and prepares the data, and sends the bank's band of it to every rank. The loop
 * then shares out the templates. */
#include "task/search/search.h"

#include "job/value.h"
#include "parallel/loop.h"
#include "store/noise_attributes.h"
#include "task/search/matched_filter.h"
#include "task/search/survey.h"
#include <inttypes.h>
#include <math.h>

/* After the four parameters. */
enum { COLUMN_SNR = 4, COLUMN_END_TIME };

/* What the root learns from the data. */
typedef struct {
    uint64_t digest;
    noise_spec noise;
    conditioned_data data;
} prepared_data;

typedef struct {
    const search_options *options;
    unsigned skipped_flags;
    bank_reader *bank;
    bank_survey survey;
    prepared_data prepared;
    matched_filter *filter;
    file_layout layout;
    candidate_list *candidates;
} search_task;

static void warn_of_data(const search_task *task, const strain_origin *origin) {
    const char *path = task->options->data.path;
    double level = task->prepared.data.level;
    if (origin->has_sky && !task->options->has_sky)
        report_warning("%s holds LISA's channels; without --sky-theta and --sky-phi their "
                       "modulation stays in, and costs SNR",
                       path);
    else if (!origin->is_noiseless && task->prepared.data.spectrum.count >= 100 &&
             !(level > 0.5 && level < 2))
        report_warning("in the bank's band %s has %.3g times the power of the noise curve %s, and "
                       "SNRs assume that curve; --noise chooses another",
                       path, level, task->prepared.noise.source);
}

static emribank_status condition_strain(search_task *task, const strain_data *strain,
                                        const strain_origin *origin, emribank_error *error) {
    const search_options *options = task->options;
    prepared_data *prepared = &task->prepared;
    condition_options band = {task->survey.lowest_hz.value, task->survey.highest_hz.value,
                              options->has_sky, options->sky_theta, options->sky_phi};
    bool recorded = origin->has_noise && !options->noise_is_given;
    TRY(survey_check_data(&task->survey, options->data.path, strain, error));
    prepared->digest = strain_digest(strain);
    prepared->noise = recorded ? origin->noise : options->noise;
    emribank_noise *noise;
    TRY(error_prefix(noise_spec_build(&prepared->noise, &noise, error), error, "%s",
                     recorded ? "pass --noise, since the data's own curve fails: " : "--noise: "));
    emribank_status status = emribank_noise_check(noise, band.f_low_hz, band.f_high_hz, error);
    if (status == EMRIBANK_OK)
        status = condition_data(strain, noise, &band, &prepared->data, error);
    emribank_noise_free(noise);
    return status;
}

static emribank_status prepare_data(search_task *task, emribank_error *error) {
    strain_data strain;
    strain_origin origin;
    emribank_status status = strain_read(&task->options->data, &strain, &origin, error);
    if (status == EMRIBANK_OK)
        status = condition_strain(task, &strain, &origin, error);
    if (status == EMRIBANK_OK)
        warn_of_data(task, &origin);
    strain_free(&strain);
    return status;
}

static emribank_status share_data(prepared_data *prepared, emribank_error *error) {
    team_broadcast(prepared, sizeof *prepared);
    TRY_ALL(team_is_root() ? EMRIBANK_OK : conditioned_allocate(&prepared->data, error), error);
    team_broadcast(prepared->data.spectrum.weight, conditioned_bytes(&prepared->data));
    return EMRIBANK_OK;
}

static void describe(search_task *task) {
    const search_options *options = task->options;
    file_layout *layout = &task->layout;
    layout_start(layout, "search", task->bank->rows);
    layout_add_parameters(layout);
    layout_add_column(layout, "snr", VALUE_FLOAT64, 0, "");
    layout_add_column(layout, "end_time", VALUE_FLOAT64, 0, "s");
    layout_set_model(layout, &task->bank->settings.model);
    layout_set_noise(layout, &task->prepared.noise);
    layout_set_note(layout, "bank", options->bank);
    layout_set_hash(layout, "bank_checksum", task->bank->checksum);
    layout_set_note(layout, "data", options->data.path);
    layout_set_hash(layout, "data_digest", task->prepared.digest);
    layout_set_integer(layout, "skipped_flags", task->skipped_flags);
    layout_set_integer(layout, "channels", (int64_t)task->prepared.data.channels);
    if (options->has_sky) {
        layout_set_number(layout, "sky_theta", options->sky_theta);
        layout_set_number(layout, "sky_phi", options->sky_phi);
    }
}

static emribank_status filter_rows(void *context, const row_batch *rows, emribank_error *error) {
    const search_task *task = context;
    double *const *column = (double *const *)rows->column;
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    TRY(bank_read(task->bank, rows->first, rows->count, &batch, error));
    for (size_t i = 0; i < rows->count; i++) {
        emribank_template inspiral = EMRIBANK_TEMPLATE_INIT;
        filter_peak peak = {NAN, NAN};
        emribank_batch_row(&batch, i, &inspiral);
        if (!(inspiral.flags & task->skipped_flags))
            TRY(filter_template(task->filter, &inspiral, &peak, error));
        column[BANK_MASS1][i] = inspiral.binary.m1;
        column[BANK_MASS2][i] = inspiral.binary.m2;
        column[BANK_SPIN1Z][i] = inspiral.binary.q1;
        column[BANK_SPIN2Z][i] = inspiral.binary.q2;
        column[COLUMN_SNR][i] = peak.snr;
        column[COLUMN_END_TIME][i] = peak.end_time_s;
    }
    return EMRIBANK_OK;
}

static void review_rows(void *context, const row_batch *rows) {
    const search_task *task = context;
    double *const *column = (double *const *)rows->column;
    for (size_t i = 0; i < rows->count; i++) {
        candidate found = {.row = rows->first + i,
                           .snr = column[COLUMN_SNR][i],
                           .end_time_s = column[COLUMN_END_TIME][i],
                           .parameters = {column[BANK_MASS1][i], column[BANK_MASS2][i],
                                          column[BANK_SPIN1Z][i], column[BANK_SPIN2Z][i]}};
        candidates_consider(task->candidates, &found);
    }
}

static void report_survey(const search_task *task) {
    uint64_t skipped = task->bank->rows - task->survey.searched;
    if (skipped)
        report_warning("%" PRIu64 " of the bank's %" PRIu64 " rows are flagged and skipped, and "
                       "their results are NaN%s",
                       skipped, task->bank->rows,
                       task->options->keep_flagged
                           ? ""
                           : "; --keep-flagged searches those that have an inspiral");
    if (task->survey.slow)
        report_warning("%" PRIu64 " rows chirp too little for stationary phase, and lose SNR; a "
                       "longer duration mends that",
                       task->survey.slow);
}

static emribank_status search(run_state *run, search_task *task, emribank_error *error) {
    double start_s = clock_seconds();
    TRY_ALL(bank_open(task->options->bank, &task->bank, error), error);
    TRY(survey_bank(task->bank, task->skipped_flags, &task->survey, error));
    TRY_ROOT(prepare_data(task, error), error);
    TRY(share_data(&task->prepared, error));
    TRY_ALL(filter_new(&task->prepared.data, task->bank->model, &task->filter, error), error);
    report_survey(task);
    describe(task);
    loop_task loop = {.layout = &task->layout,
                      .things = "templates",
                      .context = task,
                      .compute = filter_rows,
                      .review = review_rows,
                      .setup_seconds = clock_seconds() - start_s};
    TRY(loop_run(run, &loop, error));
    return candidates_combine(task->candidates, error);
}

emribank_status search_run(run_state *run, const search_options *options,
                           candidate_list *candidates, emribank_error *error) {
    search_task task = {
        .options = options, .skipped_flags = EMRIBANK_FLAG_NO_INSPIRAL, .candidates = candidates};
    if (!options->keep_flagged)
        task.skipped_flags |= EMRIBANK_FLAG_VALIDITY | EMRIBANK_FLAG_TOLERANCE;
    emribank_status status = search(run, &task, error);
    layout_free(&task.layout);
    filter_free(task.filter);
    conditioned_free(&task.prepared.data);
    bank_close(task.bank);
    return status;
}
