/* The sections and keys of a job file. */
#ifndef JOB_KEYS_H
#define JOB_KEYS_H

#include <emribank/base.h>
#include <stdbool.h>

/* The readers count on this order: the model's options and the axes each run together, a file is
 * followed by its digest, and a noise curve then by its kind and its years. */
typedef enum {
    KEY_MODEL,
    KEY_HORIZON,
    KEY_POTENTIAL,
    KEY_CONVENTION,
    KEY_CALIBRATION,
    KEY_OUTPUT,
    KEY_PLACEMENT,
    KEY_MINIMAL_MATCH,
    KEY_NOISE,
    KEY_NOISE_DIGEST,
    KEY_NOISE_KIND,
    KEY_NOISE_YEARS,
    KEY_SEED,
    KEY_START_FROM,
    KEY_START_FROM_DIGEST,
    KEY_MAX_TEMPLATES,
    KEY_M1,
    KEY_M2,
    KEY_Q1,
    KEY_Q2,
    KEY_POINTS,
    KEY_POINTS_DIGEST,
    KEY_DURATION,
    KEY_F_MIN,
    KEY_F_MAX,
    KEY_TOLERANCE,
    KEY_TERMS,
    KEY_AMPLITUDE_TERMS,
    KEY_REFERENCE,
    KEY_MODELS,
    KEY_TIMES,
    KEY_THRESHOLD,
    KEY_MODES,
    KEY_ALIGNMENT,
    KEY_MISMATCH,
    KEY_DEPHASE_NOISE,
    KEY_DEPHASE_NOISE_DIGEST,
    KEY_DEPHASE_NOISE_KIND,
    KEY_DEPHASE_NOISE_YEARS,
    KEY_DEPHASE_OUTPUT,
    KEY_COUNT
} job_key;

const char *key_section(job_key key);
const char *key_name(job_key key);

/* A path may hold # and ; where no blank comes before them, and never runs on to a next line. */
bool key_is_path(job_key key);

/* These take any spelling, and name the nearest to one that is unknown. `section` is what
 * section_find gave, or empty. */
emribank_status section_find(const char *name, const char **section, emribank_error *error);
emribank_status key_find(const char *section, const char *name, job_key *key,
                         emribank_error *error);

#endif
