/* The [bank] section of a job: its model, and how its templates are placed. */
#include "job/paths.h"
#include "job/sections.h"
#include "numeric/error.h"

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

emribank_status read_placement(const job_entries *entries, job_spec *job, emribank_error *error) {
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
