#include "job/job.h"
#include "job/lines.h"
#include "job/sections.h"
#include "job/words.h"
#include "numeric/error.h"
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool is_word(const char *text, const char *word) {
    int index = 0;
    return parse_choice(text, (const char *const[]){word, NULL}, &index, NULL) == EMRIBANK_OK;
}

static bool is_none(const char *text) {
    return is_word(text, "none") || is_word(text, "inf");
}

emribank_status read_quantity(const job_entries *entries, job_key key, unit_kind unit,
                              double *value, emribank_error *error) {
    if (entries->value[key])
        TRY_KEY(key, parse_quantity(entries->value[key], unit, value, error));
    return EMRIBANK_OK;
}

static emribank_status read_count(const job_entries *entries, job_key key, uint64_t least,
                                  uint64_t most, uint64_t *value, emribank_error *error) {
    if (entries->value[key])
        TRY_KEY(key, parse_count(entries->value[key], least, most, value, error));
    return EMRIBANK_OK;
}

void note_unused(const job_entries *entries, job_key first, job_key last, const char *reason,
                 job_spec *job) {
    for (job_key key = first; key <= last && !*job->note; key++)
        if (entries->value[key])
            snprintf(job->note, sizeof job->note, "[%s] %s has no effect: %s", key_section(key),
                     key_name(key), reason);
}

/* A digest is 16 hexadecimal digits, after `hdf5-` for such a file. */
static emribank_status read_digest(const job_entries *entries, job_key key, bool *is_hdf5,
                                   uint64_t *digest, emribank_error *error) {
    const char *text = entries->value[key];
    if (!text)
        return EMRIBANK_OK;
    *is_hdf5 = strncmp(text, "hdf5-", 5) == 0;
    text += *is_hdf5 ? 5 : 0;
    if (strspn(text, "0123456789abcdefABCDEF") != 16 || text[16])
        return FAIL_KEY(key, "'%s' is not a digest that emribank recorded; remove the key",
                        SHOWN(text));
    *digest = strtoull(text, NULL, 16);
    return EMRIBANK_OK;
}

emribank_status read_file_key(const job_entries *entries, job_key key, job_file *file,
                              emribank_error *error) {
    TRY_KEY(key, path_resolve(entries->value[key], entry_folder(entries, key), file->path, error));
    TRY(read_digest(entries, key + 1, &file->is_hdf5, &file->digest, error));
    if (!entries->recorded) {
        file->is_hdf5 = file_is_hdf5(file->path);
        file->digest = file->is_hdf5 ? 0 : file->digest;
    }
    return EMRIBANK_OK;
}

static emribank_status read_years(const job_entries *entries, job_key key, double *years,
                                  emribank_error *error) {
    if (!entries->value[key])
        return EMRIBANK_OK;
    if (parse_quantity(entries->value[key], UNIT_NONE, years, NULL) != EMRIBANK_OK) {
        TRY(read_quantity(entries, key, UNIT_TIME, years, error));
        *years /= EMRIBANK_YEAR_S;
    }
    return *years > 0 ? EMRIBANK_OK : FAIL_KEY(key, "it must be positive");
}

emribank_status read_noise(const job_entries *entries, job_key key, noise_spec *noise,
                           emribank_error *error) {
    static const char *const kinds[] = {"psd", "asd", NULL};
    const job_key digest_key = key + 1, kind_key = key + 2, years_key = key + 3;
    const char *text = entries->value[key] ? entries->value[key] : "lisa";
    TRY_KEY(key, noise_spec_parse(text, entry_folder(entries, key), noise, error));
    bool is_hdf5 = false;
    if (noise->is_file)
        TRY(read_digest(entries, digest_key, &is_hdf5, &noise->digest, error));
    if (entries->value[kind_key]) {
        int kind = 0;
        TRY_KEY(kind_key, parse_choice(entries->value[kind_key], kinds, &kind, error));
        noise->kind = kind == 0 ? NOISE_KIND_PSD : NOISE_KIND_ASD;
    }
    TRY(read_years(entries, years_key, &noise->years, error));
    if (entries->recorded)
        return EMRIBANK_OK;
    job_key blamed = !noise->is_file && entries->value[kind_key] ? kind_key
                     : entries->value[years_key]                 ? years_key
                                                                 : key;
    return entry_status(entries, blamed, noise_spec_resolve(noise, error), error);
}

emribank_status read_bank_model(const job_entries *entries, model_spec *spec,
                                emribank_error *error) {
    if (!entries->value[KEY_MODEL])
        return FAIL_KEY(KEY_MODEL, "the key is missing; add, for example, model = seob");
    TRY_KEY(KEY_MODEL, model_spec_parse(entries->value[KEY_MODEL], entry_folder(entries, KEY_MODEL),
                                        spec, error));
    if (spec->has_q2 || *spec->label)
        return FAIL_KEY(KEY_MODEL, "q2 and label are options of the models in [dephase] alone");
    const bool given[] = {*spec->horizon, *spec->potential, *spec->convention,
                          spec->calibration_count > 0};
    for (job_key key = KEY_HORIZON; key <= KEY_CALIBRATION; key++) {
        if (!entries->value[key])
            continue;
        if (given[key - KEY_HORIZON])
            return FAIL_KEY(key, "it is also given in the brackets after the model");
        TRY_KEY(key, model_spec_set(spec, key_name(key), entries->value[key],
                                    entry_folder(entries, key), error));
    }
    return EMRIBANK_OK;
}

/* Reads one member of the band, and has the library check it. */
static emribank_status read_band_key(const job_entries *entries, job_key key, unit_kind unit,
                                     double *member, emribank_band *band, emribank_error *error) {
    const char *text = entries->value[key];
    if (!text || (unit == UNIT_FREQUENCY && is_none(text)))
        return EMRIBANK_OK;
    if (key == KEY_DURATION && is_none(text))
        *member = INFINITY;
    else
        TRY(read_quantity(entries, key, unit, member, error));
    if (key == KEY_F_MAX && *member == 0)
        return FAIL_KEY(key, "it must be positive, or none");
    return entry_status(entries, key, emribank_band_check(band, error), error);
}

static emribank_status read_terms(const job_entries *entries, job_key key, size_t *terms,
                                  emribank_error *error) {
    uint64_t count = 0;
    if (entries->value[key] && !is_word(entries->value[key], "auto"))
        TRY(read_count(entries, key, EMRIBANK_MIN_TERMS, EMRIBANK_MAX_TERMS, &count, error));
    *terms = (size_t)count;
    return EMRIBANK_OK;
}

static emribank_status read_inspiral(const job_entries *entries, job_spec *job,
                                     emribank_error *error) {
    emribank_band *band = &job->band;
    *band = (emribank_band)EMRIBANK_BAND_INIT;
    TRY(read_band_key(entries, KEY_F_MIN, UNIT_FREQUENCY, &band->f_min_hz, band, error));
    TRY(read_band_key(entries, KEY_F_MAX, UNIT_FREQUENCY, &band->f_max_hz, band, error));
    TRY(read_band_key(entries, KEY_DURATION, UNIT_TIME, &band->duration_s, band, error));
    TRY(read_band_key(entries, KEY_TOLERANCE, UNIT_ANGLE, &band->tolerance_rad, band, error));
    TRY(read_terms(entries, KEY_TERMS, &job->terms, error));
    return read_terms(entries, KEY_AMPLITUDE_TERMS, &job->amplitude_terms, error);
}

static emribank_status read_start(const job_entries *entries, job_file *bank,
                                  emribank_error *error) {
    if (!entries->value[KEY_START_FROM] || is_word(entries->value[KEY_START_FROM], "none"))
        return EMRIBANK_OK;
    TRY(read_file_key(entries, KEY_START_FROM, bank, error));
    if (entries->recorded || bank->is_hdf5)
        return EMRIBANK_OK;
    FILE *stream;
    TRY_KEY(KEY_START_FROM, open_input(bank->path, &stream, error));
    fclose(stream);
    return FAIL_KEY(KEY_START_FROM, "%s is not a bank: it is no HDF5 file", bank->path);
}

static emribank_status read_cover(const job_entries *entries, job_cover *cover,
                                  emribank_error *error) {
    cover->minimal_match = 0.97;
    cover->max_templates = DEFAULT_MAX_TEMPLATES;
    TRY(read_quantity(entries, KEY_MINIMAL_MATCH, UNIT_NONE, &cover->minimal_match, error));
    if (cover->minimal_match <= 0 || cover->minimal_match >= 1)
        return FAIL_KEY(KEY_MINIMAL_MATCH, "%g is not between 0 and 1; 0.97 is usual",
                        cover->minimal_match);
    TRY(read_noise(entries, KEY_NOISE, &cover->noise, error));
    TRY(read_count(entries, KEY_SEED, 0, UINT64_MAX, &cover->seed, error));
    TRY(read_count(entries, KEY_MAX_TEMPLATES, 1, MAX_GRID_ROWS, &cover->max_templates, error));
    return read_start(entries, &cover->start_from, error);
}

static emribank_status read_placement(const job_entries *entries, job_spec *job,
                                      emribank_error *error) {
    static const char *const placements[] = {"grid", "cover", NULL};
    int index = 0;
    if (entries->value[KEY_PLACEMENT])
        TRY_KEY(KEY_PLACEMENT,
                parse_choice(entries->value[KEY_PLACEMENT], placements, &index, error));
    if (index == 0) {
        job->placement = entries->value[KEY_POINTS] ? PLACEMENT_POINTS : PLACEMENT_GRID;
        note_unused(entries, KEY_MINIMAL_MATCH, KEY_MAX_TEMPLATES, "it is for placement = cover",
                    job);
        return EMRIBANK_OK;
    }
    job->placement = PLACEMENT_COVER;
    if (job->purpose == JOB_DEPHASE)
        return FAIL_KEY(KEY_PLACEMENT, "dephase scans a grid or points; to scan a cover, generate "
                                       "it and name the bank as points");
    if (entries->value[KEY_POINTS])
        return FAIL_KEY(KEY_POINTS, "a cover takes ranges of m1, m2, q1 and q2, not points");
    return read_cover(entries, &job->cover, error);
}

static emribank_status read_sections(const job_entries *entries, job_spec *job,
                                     emribank_error *error) {
    bool dephase = job->purpose == JOB_DEPHASE;
    job_key output =
        dephase && entries->value[KEY_DEPHASE_OUTPUT] ? KEY_DEPHASE_OUTPUT : KEY_OUTPUT;
    if (entries->value[output])
        TRY_KEY(output, path_parse(entries->value[output], job->output, error));
    if (!dephase)
        TRY(read_bank_model(entries, &job->model, error));
    TRY(read_inspiral(entries, job, error));
    if (dephase)
        TRY(read_dephase(entries, job, error));
    TRY(read_placement(entries, job, error));
    return read_space(entries, job, error);
}

emribank_status job_from_entries(const job_entries *entries, job_purpose purpose, job_spec **job,
                                 emribank_error *error) {
    *job = calloc(1, sizeof **job);
    if (!*job)
        return FAIL_NO_MEMORY(error);
    (*job)->purpose = purpose;
    emribank_status status = read_sections(entries, *job, error);
    if (status != EMRIBANK_OK) {
        job_free(*job);
        *job = NULL;
    }
    return status;
}

/* Closes the stream. */
static emribank_status read_stream(job_entries *entries, FILE *stream, job_purpose purpose,
                                   const char *const *overrides, size_t override_count,
                                   job_spec **job, emribank_error *error) {
    emribank_status status = entries_read(entries, stream, error);
    fclose(stream);
    for (size_t i = 0; i < override_count && status == EMRIBANK_OK; i++)
        status = entries_override(entries, overrides[i], error);
    if (status == EMRIBANK_OK)
        status = job_from_entries(entries, purpose, job, error);
    entries_free(entries);
    return status;
}

emribank_status job_read(const char *path, job_purpose purpose, const char *const *overrides,
                         size_t override_count, job_spec **job, emribank_error *error) {
    *job = NULL;
    FILE *stream;
    TRY(open_input(path, &stream, error));
    job_entries entries = {.name = path};
    /* A job that comes through a pipe has no folder of its own. */
    struct stat about;
    const char *slash = strrchr(path, '/');
    if (slash && fstat(fileno(stream), &about) == 0 && S_ISREG(about.st_mode))
        snprintf(entries.folder, sizeof entries.folder, "%.*s", (int)(slash + 1 - path), path);
    return read_stream(&entries, stream, purpose, overrides, override_count, job, error);
}

emribank_status job_from_text(const char *text, job_purpose purpose, job_spec **job,
                              emribank_error *error) {
    *job = NULL;
    job_entries entries = {.name = "the recorded job", .recorded = true};
    FILE *stream = fmemopen((void *)text, strlen(text), "r");
    if (!stream)
        return FAIL(error, EMRIBANK_INVALID, "%s cannot be read: %s", entries.name,
                    strerror(errno));
    return read_stream(&entries, stream, purpose, NULL, 0, job, error);
}

void job_free(job_spec *job) {
    if (!job)
        return;
    for (size_t p = 0; p < PARAMETER_COUNT; p++)
        axis_free(&job->axes[p]);
    table_free(&job->points_table);
    free(job);
}
