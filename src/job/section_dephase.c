/* The [dephase] section of a job. */
#include "job/sections.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

static emribank_status check_label(const job_dephase *scan, const char *label,
                                   emribank_error *error) {
    static const char *const taken[] = {"mass1",   "mass2", "spin1z", "spin2z",
                                        "f_lower", "times", "flags"};
    for (size_t i = 0; i < sizeof taken / sizeof taken[0]; i++)
        if (strcmp(label, taken[i]) == 0)
            return FAIL(error, EMRIBANK_INVALID, "the label %s is the name of a column", label);
    for (size_t i = 0; i < scan->model_count; i++)
        if (strcmp(label, scan->models[i].label) == 0)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is listed twice; if the two differ, give each a label=NAME", label);
    return EMRIBANK_OK;
}

static emribank_status read_model_list(char *list, const char *folder, job_dephase *scan,
                                       emribank_error *error) {
    for (char *rest = unwrap(list); rest;) {
        /* Blanks separate only plain names. */
        char *item = next_item(&rest, strchr(rest, '(') ? ",;" : ",; \t");
        if (!*item)
            continue;
        if (scan->model_count == MAX_DEPHASE_MODELS)
            return FAIL(error, EMRIBANK_INVALID, "there are more than the limit of %d models",
                        MAX_DEPHASE_MODELS);
        job_model *model = &scan->models[scan->model_count];
        TRY(model_spec_parse(item, folder, &model->spec, error));
        TRY(check_label(scan, model_spec_label(&model->spec, model->label), error));
        scan->model_count++;
    }
    return scan->model_count ? EMRIBANK_OK : FAIL(error, EMRIBANK_INVALID, "the list is empty");
}

static emribank_status read_models(const job_entries *entries, job_spec *job,
                                   emribank_error *error) {
    job_dephase *scan = &job->dephase;
    const char *reference = entries->value[KEY_REFERENCE];
    TRY_KEY(KEY_REFERENCE,
            model_spec_parse(reference ? reference : "teukolsky",
                             entry_folder(entries, KEY_REFERENCE), &scan->reference.spec, error));
    model_spec_label(&scan->reference.spec, scan->reference.label);
    if (!entries->value[KEY_MODELS]) {
        if (!entries->value[KEY_MODEL])
            return FAIL_KEY(KEY_MODELS, "the key is missing; add, for example, models = eob, seob");
        TRY(read_bank_model(entries, &scan->models[0].spec, error));
        model_spec_label(&scan->models[0].spec, scan->models[0].label);
        scan->model_count = 1;
        return EMRIBANK_OK;
    }
    note_unused(entries, KEY_HORIZON, KEY_CALIBRATION,
                "each model in [dephase] takes its own options, as in eob(horizon=off)", job);
    char *list = strdup(entries->value[KEY_MODELS]);
    emribank_status status =
        list ? read_model_list(list, entry_folder(entries, KEY_MODELS), scan, error)
             : FAIL_NO_MEMORY(error);
    free(list);
    return entry_status(entries, KEY_MODELS, status, error);
}

static emribank_status take_times(const axis *times, job_spec *job, emribank_error *error) {
    if (times->kind == AXIS_RANGE || times->count > MAX_DEPHASE_TIMES)
        return FAIL(error, EMRIBANK_INVALID,
                    "give a list, linspace or geomspace within the limit of %d times",
                    MAX_DEPHASE_TIMES);
    if (times->low <= 0 || times->high > EMRIBANK_MAX_DURATION_S)
        return FAIL(error, EMRIBANK_INVALID, "each must be positive and at most 100 yr");
    job->dephase.time_count = (size_t)times->count;
    for (size_t i = 0; i < times->count; i++)
        job->dephase.times_s[i] = axis_value(times, i);
    /* With f_max the inspirals run on past the duration. */
    if (job->band.f_max_hz == 0 && times->high > job->band.duration_s * (1 + 1e-12))
        text_append(
            job->note, sizeof job->note,
            "%s[dephase] times: %g s is beyond the duration, %g s, so its results will be NaN",
            *job->note ? "\n" : "", times->high, job->band.duration_s);
    return EMRIBANK_OK;
}

static emribank_status read_times(const job_entries *entries, job_spec *job,
                                  emribank_error *error) {
    if (!entries->value[KEY_TIMES])
        return FAIL_KEY(KEY_TIMES,
                        "the key is missing; add, for example, times = 1 week, 6 months");
    axis times;
    TRY_KEY(KEY_TIMES, axis_parse(entries->value[KEY_TIMES], UNIT_TIME, &times, error));
    emribank_status status = take_times(&times, job, error);
    axis_free(&times);
    return entry_status(entries, KEY_TIMES, status, error);
}

static emribank_status check_modes(const job_dephase *scan, const job_model *used,
                                   emribank_error *error) {
    emribank_model *model;
    TRY(model_spec_build(&used->spec, &model, error));
    emribank_status status = EMRIBANK_OK;
    for (size_t i = 0; i < scan->mode_count && status == EMRIBANK_OK; i++)
        if (!emribank_model_has_mode(model, scan->modes[i].l, scan->modes[i].m))
            status = FAIL(error, EMRIBANK_INVALID, "%s has no mode (%d,%d)", used->label,
                          scan->modes[i].l, scan->modes[i].m);
    emribank_model_free(model);
    return status;
}

static emribank_status read_modes(const job_entries *entries, job_dephase *scan,
                                  emribank_error *error) {
    const char *text = entries->value[KEY_MODES] ? entries->value[KEY_MODES] : "22";
    TRY_KEY(KEY_MODES, parse_modes(text, MAX_DEPHASE_MODES, scan->modes, &scan->mode_count, error));
    TRY_KEY(KEY_MODES, check_modes(scan, &scan->reference, error));
    for (size_t i = 0; i < scan->model_count; i++)
        TRY_KEY(KEY_MODES, check_modes(scan, &scan->models[i], error));
    return EMRIBANK_OK;
}

emribank_status read_dephase(const job_entries *entries, job_spec *job, emribank_error *error) {
    static const char *const alignments[] = {"start", "least-squares", NULL};
    job_dephase *scan = &job->dephase;
    TRY(read_models(entries, job, error));
    TRY(read_times(entries, job, error));
    TRY(read_modes(entries, scan, error));
    scan->threshold_rad = 1;
    TRY(read_quantity(entries, KEY_THRESHOLD, UNIT_ANGLE, &scan->threshold_rad, error));
    if (scan->threshold_rad <= 0)
        return FAIL_KEY(KEY_THRESHOLD, "it must be positive");
    int alignment = ALIGNMENT_START;
    if (entries->value[KEY_ALIGNMENT])
        TRY_KEY(KEY_ALIGNMENT,
                parse_choice(entries->value[KEY_ALIGNMENT], alignments, &alignment, error));
    scan->alignment = (job_alignment)alignment;
    scan->mismatch = true;
    if (entries->value[KEY_MISMATCH])
        TRY_KEY(KEY_MISMATCH, parse_switch(entries->value[KEY_MISMATCH], &scan->mismatch, error));
    return read_noise(entries, KEY_DEPHASE_NOISE, &scan->noise, error);
}
