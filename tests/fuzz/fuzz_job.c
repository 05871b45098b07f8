/* Job files, whose first line is an override if it starts with !. What is accepted reads back from
 * its recorded text as the same job. No file is opened: the linker sends fopen to the stub here. */
#include "fuzz.h"
#include "job/sections.h"
#include <errno.h>

FILE *__wrap_fopen64(const char *path, const char *mode);

/* Stands for the tables that a job names. */
FILE *__wrap_fopen64(const char *path, const char *mode) {
    static const char *const files[][2] = {
        {"/points.csv", "m1,m2,q1\n1e6,10,0\n2e6,10,0.5\n"},
        {"/noise.txt", "1e-5 1e-38\n1 1e-38\n"},
        {"/fit.csv", "l,m,q_power,v_power,a,b\n2,2,1,9,-3.25,0.1\n"}};
    for (size_t i = 0; i < sizeof files / sizeof files[0]; i++)
        if (strstr(path, files[i][0]))
            return fmemopen((void *)files[i][1], strlen(files[i][1]), mode);
    errno = ENOENT;
    return NULL;
}

static void check_record(const job_spec *job) {
    char *text, *text_again;
    job_spec *again;
    emribank_error error;
    MUST(job_text(job, true, &text, NULL) == EMRIBANK_OK);
    if (job_from_text(text, job->purpose, &again, &error) != EMRIBANK_OK)
        fprintf(stderr, "%s\n%s\n", text, error.message);
    MUST(again && job_text(again, true, &text_again, NULL) == EMRIBANK_OK);
    MUST(strcmp(text, text_again) == 0);
    if (job->placement == PLACEMENT_GRID) {
        double m1, m2, q1, q2;
        job_grid_rows(job, job->rows / 2, 1, &m1, &m2, &q1, &q2);
        MUST(m1 > m2 && m2 > 0 && q1 * q1 < 1 && q2 * q2 <= 1);
    }
    free(text);
    free(text_again);
    job_free(again);
}

static bool read_entries(const uint8_t *data, size_t size, job_entries *entries) {
    const uint8_t *line_end = size > 0 && data[0] == '!' ? memchr(data, '\n', size) : NULL;
    size_t skipped = line_end ? (size_t)(line_end - data) : 0;
    if (size == skipped)
        return false;
    FILE *stream = fmemopen((void *)(data + skipped), size - skipped, "r");
    MUST(stream);
    emribank_error error;
    bool read = accepted(entries_read(entries, stream, &error), &error);
    fclose(stream);
    if (read && line_end) {
        char *override = strndup((const char *)data + 1, skipped - 1);
        MUST(override);
        read = accepted(entries_override(entries, override, &error), &error);
        free(override);
    }
    return read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    job_entries entries = {.name = "job", .folder = "/jobs"};
    bool read = read_entries(data, size, &entries);
    for (int purpose = JOB_GENERATE; read && purpose <= JOB_DEPHASE; purpose++) {
        job_spec *job;
        emribank_error error;
        if (accepted(job_from_entries(&entries, (job_purpose)purpose, &job, &error), &error))
            check_record(job);
        job_free(job);
    }
    entries_free(&entries);
    return 0;
}
