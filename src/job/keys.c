#include "job/keys.h"
#include "job/value.h"
#include "job/words.h"
#include "numeric/error.h"
#include <string.h>

static const struct {
    const char *section, *name;
    bool is_path;
} keys[KEY_COUNT] = {
    [KEY_MODEL] = {"bank", "model", false},
    [KEY_HORIZON] = {"bank", "horizon", false},
    [KEY_POTENTIAL] = {"bank", "potential", false},
    [KEY_CONVENTION] = {"bank", "convention", false},
    [KEY_CALIBRATION] = {"bank", "calibration", true},
    [KEY_OUTPUT] = {"bank", "output", true},
    [KEY_PLACEMENT] = {"bank", "placement", false},
    [KEY_MINIMAL_MATCH] = {"bank", "minimal_match", false},
    [KEY_NOISE] = {"bank", "noise", true},
    [KEY_NOISE_DIGEST] = {"bank", "noise_digest", false},
    [KEY_NOISE_KIND] = {"bank", "noise_kind", false},
    [KEY_NOISE_YEARS] = {"bank", "noise_years", false},
    [KEY_SEED] = {"bank", "seed", false},
    [KEY_START_FROM] = {"bank", "start_from", true},
    [KEY_START_FROM_DIGEST] = {"bank", "start_from_digest", false},
    [KEY_MAX_TEMPLATES] = {"bank", "max_templates", false},
    [KEY_M1] = {"space", "m1", false},
    [KEY_M2] = {"space", "m2", false},
    [KEY_Q1] = {"space", "q1", false},
    [KEY_Q2] = {"space", "q2", false},
    [KEY_POINTS] = {"space", "points", true},
    [KEY_POINTS_DIGEST] = {"space", "points_digest", false},
    [KEY_DURATION] = {"inspiral", "duration", false},
    [KEY_F_MIN] = {"inspiral", "f_min", false},
    [KEY_F_MAX] = {"inspiral", "f_max", false},
    [KEY_TOLERANCE] = {"inspiral", "tolerance", false},
    [KEY_TERMS] = {"inspiral", "terms", false},
    [KEY_AMPLITUDE_TERMS] = {"inspiral", "amplitude_terms", false},
    [KEY_REFERENCE] = {"dephase", "reference", false},
    [KEY_MODELS] = {"dephase", "models", false},
    [KEY_TIMES] = {"dephase", "times", false},
    [KEY_THRESHOLD] = {"dephase", "threshold", false},
    [KEY_MODES] = {"dephase", "modes", false},
    [KEY_ALIGNMENT] = {"dephase", "alignment", false},
    [KEY_MISMATCH] = {"dephase", "mismatch", false},
    [KEY_DEPHASE_NOISE] = {"dephase", "noise", true},
    [KEY_DEPHASE_NOISE_DIGEST] = {"dephase", "noise_digest", false},
    [KEY_DEPHASE_NOISE_KIND] = {"dephase", "noise_kind", false},
    [KEY_DEPHASE_NOISE_YEARS] = {"dephase", "noise_years", false},
    [KEY_DEPHASE_OUTPUT] = {"dephase", "output", true},
};

/* What people who know other tools write, where spelling alone would not lead to the key. */
static const struct {
    const char *name;
    job_key key;
} other_names[] = {{"mass1", KEY_M1},          {"mass2", KEY_M2},       {"spin1z", KEY_Q1},
                   {"spin2z", KEY_Q2},         {"f_lower", KEY_F_MIN},  {"f_final", KEY_F_MAX},
                   {"approximant", KEY_MODEL}, {"asd", KEY_NOISE_KIND}, {"years", KEY_NOISE_YEARS}};

static const char *const sections[] = {"bank", "space", "inspiral", "dephase", NULL};

const char *key_section(job_key key) {
    return keys[key].section;
}

const char *key_name(job_key key) {
    return keys[key].name;
}

bool key_is_path(job_key key) {
    return keys[key].is_path;
}

static job_key nearest_key(const char *section, const char *name) {
    for (size_t i = 0; i < sizeof other_names / sizeof other_names[0]; i++)
        if (same_name(name, other_names[i].name))
            return other_names[i].key;
    job_key nearest = KEY_MODEL;
    size_t least = SIZE_MAX;
    for (job_key key = 0; key < KEY_COUNT; key++) {
        size_t cost = 2 * edit_distance(name, keys[key].name) +
                      3 * (size_t)(strcmp(section, keys[key].section) != 0);
        if (cost < least) {
            least = cost;
            nearest = key;
        }
    }
    return nearest;
}

emribank_status key_find(const char *section, const char *name, job_key *key,
                         emribank_error *error) {
    const char *home = NULL;
    for (*key = 0; *key < KEY_COUNT; ++*key) {
        if (!same_name(name, keys[*key].name))
            continue;
        if (strcmp(section, keys[*key].section) == 0)
            return EMRIBANK_OK;
        home = home ? home : keys[*key].section;
    }
    if (home && *section)
        return FAIL(error, EMRIBANK_INVALID, "%s: unknown key in [%s]; it belongs in [%s]",
                    SHOWN(name), section, home);
    if (home)
        return FAIL(error, EMRIBANK_INVALID, "%s: has no section; it belongs in [%s]", SHOWN(name),
                    home);
    job_key nearest = nearest_key(section, name);
    return FAIL(error, EMRIBANK_INVALID, "%s: unknown key; the nearest known key is %s, in [%s]",
                SHOWN(name), keys[nearest].name, keys[nearest].section);
}

emribank_status section_find(const char *name, const char **section, emribank_error *error) {
    int index = 0;
    TRY(error_prefix(parse_choice(name, sections, &index, error), error, "the section "));
    *section = sections[index];
    return EMRIBANK_OK;
}
