/* The text that a job file and its overrides give each key. */
#ifndef JOB_ENTRIES_H
#define JOB_ENTRIES_H

#include "job/bounds.h"
#include "job/keys.h"
#include <stdio.h>

typedef struct {
    const char *name;            /* of the file */
    char folder[MAX_PATH_BYTES]; /* where the files that it names are looked for */
    bool recorded;               /* the text is job_text's, and no other file is to be opened */
    char *value[KEY_COUNT];      /* without comments; NULL if the key is absent */
    uint32_t line[KEY_COUNT];    /* 0 for an override */
} job_entries;

/* Fills `value` and `line` of entries whose other members are set. Free them even on failure. */
emribank_status entries_read(job_entries *entries, FILE *stream, emribank_error *error);
emribank_status entries_override(job_entries *entries, const char *assignment,
                                 emribank_error *error);
void entries_free(job_entries *entries);

/* Where a file that this key names is looked for; NULL for the working folder. */
const char *entry_folder(const job_entries *entries, job_key key);

/* Returns `status`, and unless that is EMRIBANK_OK starts the message with the key's place. */
emribank_status entry_status(const job_entries *entries, job_key key, emribank_status status,
                             emribank_error *error);

/* Both use the variables `entries` and `error`, and numeric/error.h. */
#define TRY_KEY(key, call) TRY(entry_status(entries, key, call, error))
#define FAIL_KEY(key, ...)                                                          \
    (entry_status(entries, key, FAIL(error, EMRIBANK_INVALID, __VA_ARGS__), error), \
     EMRIBANK_INVALID)

#endif
