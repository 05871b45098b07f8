/* Keys of the kinds that several sections have. */
#include "job/sections.h"
#include "job/paths.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

emribank_status read_quantity(const job_entries *entries, job_key key, unit_kind unit,
                              double *value, emribank_error *error) {
    if (entries->value[key])
        TRY_KEY(key, parse_quantity(entries->value[key], unit, value, error));
    return EMRIBANK_OK;
}

emribank_status read_count(const job_entries *entries, job_key key, uint64_t least, uint64_t most,
                           uint64_t *value, emribank_error *error) {
    if (entries->value[key])
        TRY_KEY(key, parse_count(entries->value[key], least, most, value, error));
    return EMRIBANK_OK;
}

void note_unused(const job_entries *entries, job_key first, job_key last, const char *reason,
                 job_spec *job) {
    for (job_key key = first; key <= last; key++)
        if (entries->value[key])
            text_append(job->note, sizeof job->note, "%s[%s] %s has no effect: %s",
                        *job->note ? "\n" : "", key_section(key), key_name(key), reason);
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

emribank_status read_noise(const job_entries *entries, job_key key, noise_spec *noise,
                           emribank_error *error) {
    const job_key digest_key = key + 1, kind_key = key + 2, years_key = key + 3;
    const char *text = entries->value[key] ? entries->value[key] : DEFAULT_NOISE;
    TRY_KEY(key, noise_spec_parse(text, entry_folder(entries, key), noise, error));
    bool is_hdf5 = false;
    if (noise->is_file)
        TRY(read_digest(entries, digest_key, &is_hdf5, &noise->digest, error));
    if (entries->value[kind_key])
        TRY_KEY(kind_key, noise_spec_set_kind(noise, entries->value[kind_key], error));
    if (entries->value[years_key])
        TRY_KEY(years_key, noise_spec_set_years(noise, entries->value[years_key], error));
    if (entries->recorded)
        return EMRIBANK_OK;
    job_key blamed = !noise->is_file && entries->value[kind_key] ? kind_key
                     : entries->value[years_key]                 ? years_key
                                                                 : key;
    return entry_status(entries, blamed, noise_spec_resolve(noise, error), error);
}
