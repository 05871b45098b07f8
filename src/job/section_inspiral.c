/* The [inspiral] section of a job. */
#include "job/sections.h"
#include "numeric/error.h"

/* Reads one member of the band, and has the library check it. */
static emribank_status read_band_key(const job_entries *entries, job_key key, unit_kind unit,
                                     double *member, emribank_band *band, emribank_error *error) {
    const char *text = entries->value[key];
    if (!text)
        return EMRIBANK_OK;
    TRY_KEY(key, parse_limit(text, unit, member, error));
    /* To the library 0 is no limit, which whoever writes the number hardly means. */
    if (key == KEY_F_MAX && *member == 0 && parse_quantity(text, unit, member, NULL) == EMRIBANK_OK)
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

emribank_status read_inspiral(const job_entries *entries, job_spec *job, emribank_error *error) {
    emribank_band *band = &job->band;
    *band = (emribank_band)EMRIBANK_BAND_INIT;
    TRY(read_band_key(entries, KEY_F_MIN, UNIT_FREQUENCY, &band->f_min_hz, band, error));
    TRY(read_band_key(entries, KEY_F_MAX, UNIT_FREQUENCY, &band->f_max_hz, band, error));
    TRY(read_band_key(entries, KEY_DURATION, UNIT_TIME, &band->duration_s, band, error));
    TRY(read_band_key(entries, KEY_TOLERANCE, UNIT_ANGLE, &band->tolerance_rad, band, error));
    TRY(read_terms(entries, KEY_TERMS, &job->terms, error));
    return read_terms(entries, KEY_AMPLITUDE_TERMS, &job->amplitude_terms, error);
}
