/* A job written back as a job file, and its identity: the hash of that text without the paths. */
#include "job/entries.h"
#include "job/job.h"
#include "job/number.h"
#include "job/words.h"
#include "numeric/error.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

typedef enum { TEXT_WHOLE, TEXT_RECORD, TEXT_IDENTITY } text_use;

static void put_text(FILE *out, job_key key, const char *text) {
    fprintf(out, "%s = %s\n", key_name(key), text);
}

static void put_count(FILE *out, job_key key, uint64_t count) {
    fprintf(out, "%s = %" PRIu64 "\n", key_name(key), count);
}

static void put_quantity(FILE *out, job_key key, double value, const char *unit) {
    char number[NUMBER_TEXT_BYTES];
    fprintf(out, "%s = %s%s\n", key_name(key), format_number(value, number), unit);
}

/* Zero and infinity both mean that there is no limit. */
static void put_limit(FILE *out, job_key key, double value, const char *unit) {
    if (value > 0 && isfinite(value))
        put_quantity(out, key, value, unit);
    else
        put_text(out, key, "none");
}

static void put_path(FILE *out, job_key key, const char *path) {
    fprintf(out, "%s = ", key_name(key));
    write_quoted(path, out);
    fputc('\n', out);
}

static void put_file(FILE *out, job_key key, const char *path, bool is_hdf5, uint64_t digest,
                     text_use use) {
    if (use != TEXT_IDENTITY)
        put_path(out, key, path);
    fprintf(out, "%s = %s%016" PRIx64 "\n", key_name(key + 1), is_hdf5 ? "hdf5-" : "", digest);
}

static void put_noise(FILE *out, job_key key, const noise_spec *noise, text_use use) {
    if (!noise->is_file) {
        put_text(out, key, noise->source);
        return;
    }
    put_file(out, key, noise->source, false, noise->digest, use);
    put_text(out, key + 2, noise->kind == NOISE_KIND_ASD ? "asd" : "psd");
}

static emribank_status put_model(FILE *out, const model_spec *spec, emribank_error *error) {
    emribank_model *model;
    TRY(model_spec_build(spec, &model, error));
    put_text(out, KEY_MODEL, spec->name);
    for (job_key key = KEY_HORIZON; key <= KEY_CONVENTION; key++)
        if (emribank_model_get(model, key_name(key)))
            put_text(out, key, emribank_model_get(model, key_name(key)));
    const emribank_calibration_term *terms;
    char text[MODEL_TEXT_BYTES];
    if (emribank_model_calibration(model, &terms) > 0)
        put_text(out, KEY_CALIBRATION, model_spec_calibration(spec, text));
    emribank_model_free(model);
    return EMRIBANK_OK;
}

static void put_cover(FILE *out, const job_cover *cover, text_use use) {
    const job_file *start = &cover->start_from;
    put_quantity(out, KEY_MINIMAL_MATCH, cover->minimal_match, "");
    put_noise(out, KEY_NOISE, &cover->noise, use);
    put_count(out, KEY_SEED, cover->seed);
    if (*start->path)
        put_file(out, KEY_START_FROM, start->path, start->is_hdf5, start->digest, use);
    if (use != TEXT_IDENTITY)
        put_count(out, KEY_MAX_TEMPLATES, cover->max_templates);
}

static void put_space(FILE *out, const job_spec *job, text_use use) {
    fputs("\n[space]\n", out);
    if (job->placement == PLACEMENT_POINTS) {
        put_file(out, KEY_POINTS, job->points.path, job->points.is_hdf5, job->points.digest, use);
        return;
    }
    for (size_t p = 0; p < PARAMETER_COUNT; p++) {
        fprintf(out, "%s = ", key_name(KEY_M1 + p));
        axis_write(&job->axes[p], out);
        fputc('\n', out);
    }
}

static void put_terms(FILE *out, job_key key, size_t terms) {
    if (terms)
        put_count(out, key, terms);
    else
        put_text(out, key, "auto");
}

static void put_inspiral(FILE *out, const job_spec *job) {
    fputs("\n[inspiral]\n", out);
    put_limit(out, KEY_DURATION, job->band.duration_s, " s");
    put_limit(out, KEY_F_MIN, job->band.f_min_hz, " Hz");
    put_limit(out, KEY_F_MAX, job->band.f_max_hz, " Hz");
    put_quantity(out, KEY_TOLERANCE, job->band.tolerance_rad, "");
    put_terms(out, KEY_TERMS, job->terms);
    put_terms(out, KEY_AMPLITUDE_TERMS, job->amplitude_terms);
}

static void put_labelled(FILE *out, const job_model *model) {
    char text[MODEL_TEXT_BYTES];
    model_spec_text(&model->spec, text);
    if (strcmp(text, model->label) == 0) {
        fputs(text, out);
        return;
    }
    size_t length = strlen(text);
    bool has_options = text[length - 1] == ')';
    fprintf(out, "%.*s%slabel=", (int)length - has_options, text, has_options ? ", " : "(");
    write_quoted(model->label, out);
    fputc(')', out);
}

static void put_dephase(FILE *out, const job_dephase *scan, text_use use) {
    char number[NUMBER_TEXT_BYTES];
    fputs("\n[dephase]\nreference = ", out);
    put_labelled(out, &scan->reference);
    for (size_t i = 0; i < scan->model_count; i++) {
        fputs(i ? ", " : "\nmodels = ", out);
        put_labelled(out, &scan->models[i]);
    }
    for (size_t i = 0; i < scan->time_count; i++)
        fprintf(out, "%s%s s", i ? ", " : "\ntimes = ", format_number(scan->times_s[i], number));
    for (size_t i = 0; i < scan->mode_count; i++)
        fprintf(out, "%s(%d,%d)", i ? ", " : "\nmodes = [", scan->modes[i].l, scan->modes[i].m);
    fputs("]\n", out);
    put_quantity(out, KEY_THRESHOLD, scan->threshold_rad, "");
    put_text(out, KEY_ALIGNMENT, scan->alignment == ALIGNMENT_START ? "start" : "least-squares");
    put_text(out, KEY_MISMATCH, scan->mismatch ? "on" : "off");
    put_noise(out, KEY_DEPHASE_NOISE, &scan->noise, use);
}

static emribank_status put_job(FILE *out, const job_spec *job, text_use use,
                               emribank_error *error) {
    fputs("[bank]\n", out);
    if (job->purpose == JOB_GENERATE)
        TRY(put_model(out, &job->model, error));
    if (use == TEXT_WHOLE && *job->output)
        put_path(out, KEY_OUTPUT, job->output);
    put_text(out, KEY_PLACEMENT, job->placement == PLACEMENT_COVER ? "cover" : "grid");
    if (job->placement == PLACEMENT_COVER)
        put_cover(out, &job->cover, use);
    put_space(out, job, use);
    put_inspiral(out, job);
    if (job->purpose == JOB_DEPHASE)
        put_dephase(out, &job->dephase, use);
    return EMRIBANK_OK;
}

static emribank_status write_job(const job_spec *job, text_use use, char **text,
                                 emribank_error *error) {
    size_t length = 0;
    *text = NULL;
    FILE *out = open_memstream(text, &length);
    if (!out)
        return FAIL_NO_MEMORY(error);
    emribank_status status = put_job(out, job, use, error);
    bool failed = ferror(out);
    if ((fclose(out) != 0 || failed || !*text) && status == EMRIBANK_OK)
        status = FAIL_NO_MEMORY(error);
    if (status != EMRIBANK_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}

emribank_status job_text(const job_spec *job, bool with_output, char **text,
                         emribank_error *error) {
    return write_job(job, with_output ? TEXT_WHOLE : TEXT_RECORD, text, error);
}

emribank_status job_identity(const job_spec *job, uint64_t *identity, emribank_error *error) {
    char *text;
    TRY(write_job(job, TEXT_IDENTITY, &text, error));
    *identity = XXH64(text, strlen(text), 0);
    free(text);
    return EMRIBANK_OK;
}
