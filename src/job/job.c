#include "job/job.h"
#include "job/paths.h"
#include "job/sections.h"
#include "numeric/error.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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

const char *job_input(const job_spec *job, size_t index) {
    const job_dephase *scan = &job->dephase;
    const char *const single[] = {job->points.path,
                                  job->cover.start_from.path,
                                  job->cover.noise.is_file ? job->cover.noise.source : "",
                                  scan->noise.is_file ? scan->noise.source : "",
                                  job->model.calibration_path,
                                  scan->reference.spec.calibration_path};
    const size_t count = sizeof single / sizeof single[0];
    if (index < count)
        return single[index];
    return index - count < scan->model_count ? scan->models[index - count].spec.calibration_path
                                             : NULL;
}
