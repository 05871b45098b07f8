#include "cli/system.h"

#include "job/words.h"
#include "parallel/report.h"
#include "task/flags.h"
#include <inttypes.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

/* What options and --against can say of a system: its model, the model's options, then numbers. */
enum {
    MODEL,
    HORIZON,
    POTENTIAL,
    CONVENTION,
    CALIBRATION,
    M1,
    M2,
    Q1,
    Q2,
    DURATION,
    F_MIN,
    F_MAX,
    TOLERANCE,
    KEYS
};
static const struct {
    const char *name;
    unit_kind unit;
    size_t offset;
} keys[KEYS] = {
    [MODEL] = {.name = "model"},
    [HORIZON] = {.name = "horizon"},
    [POTENTIAL] = {.name = "potential"},
    [CONVENTION] = {.name = "convention"},
    [CALIBRATION] = {.name = "calibration"},
    [M1] = {"m1", UNIT_MASS, offsetof(binary_system, binary.m1)},
    [M2] = {"m2", UNIT_MASS, offsetof(binary_system, binary.m2)},
    [Q1] = {"q1", UNIT_NONE, offsetof(binary_system, binary.q1)},
    [Q2] = {"q2", UNIT_NONE, offsetof(binary_system, binary.q2)},
    [DURATION] = {"duration", UNIT_TIME, offsetof(binary_system, band.duration_s)},
    [F_MIN] = {"f-min", UNIT_FREQUENCY, offsetof(binary_system, band.f_min_hz)},
    [F_MAX] = {"f-max", UNIT_FREQUENCY, offsetof(binary_system, band.f_max_hz)},
    [TOLERANCE] = {"tolerance", UNIT_ANGLE, offsetof(binary_system, band.tolerance_rad)},
};

/* A new model starts from its default options. */
static emribank_status set_model_key(model_spec *spec, int key, const char *value,
                                     emribank_error *error) {
    if (key != MODEL)
        return model_spec_set(spec, keys[key].name, value, NULL, error);
    TRY(model_spec_parse(value, NULL, spec, error));
    if (spec->has_q2)
        return FAIL(error, EMRIBANK_INVALID, "q2 belongs to the system here, not to the model");
    return EMRIBANK_OK;
}

static emribank_status set_key(binary_system *system, int key, const char *value,
                               emribank_error *error) {
    if (key < M1)
        return set_model_key(&system->spec, key, value, error);
    return parse_limit(value, keys[key].unit, (double *)((char *)system + keys[key].offset), error);
}

/* A system that differs from its row of the bank is computed afresh. */
static void forget_inspiral(binary_system *system) {
    system->inspiral = (emribank_template)EMRIBANK_TEMPLATE_INIT;
}

emribank_status arg_model(const arguments *args, model_spec *spec, emribank_error *error) {
    if (!spec->name[0])
        TRY(arg_require(args, "model", error));
    for (int key = MODEL; key < M1; key++) {
        const char *name = keys[key].name, *value = arg_text(args, name);
        if (value)
            TRY(error_prefix(set_model_key(spec, key, value, error), error, "--%s: ", name));
    }
    return arg_protect(args, spec->calibration_path, error);
}

bool arg_noise_given(const arguments *args) {
    return arg_given(args, "noise") || arg_given(args, "noise-kind") ||
           arg_given(args, "noise-years");
}

emribank_status arg_noise(const arguments *args, noise_spec *spec, emribank_error *error) {
    const char *name = arg_given(args, "noise") ? arg_text(args, "noise") : DEFAULT_NOISE;
    const char *kind = arg_text(args, "noise-kind"), *years = arg_text(args, "noise-years");
    TRY(error_prefix(noise_spec_parse(name, NULL, spec, error), error, "--noise: "));
    if (kind)
        TRY(error_prefix(noise_spec_set_kind(spec, kind, error), error, "--noise-kind: "));
    if (years)
        TRY(error_prefix(noise_spec_set_years(spec, years, error), error, "--noise-years: "));
    if (spec->is_file)
        TRY(arg_protect(args, spec->source, error));
    return error_prefix(noise_spec_resolve(spec, error), error, "--noise: ");
}

static emribank_status load_row(const arguments *args, binary_system *system,
                                emribank_error *error) {
    TRY(arg_require(args, "bank", error));
    TRY(arg_require(args, "row", error));
    TRY(arg_count(args, "row", 0, MAX_GRID_ROWS, &system->row, error));
    TRY(arg_protect(args, arg_text(args, "bank"), error));
    TRY(bank_open(arg_text(args, "bank"), &system->bank, error));
    TRY(bank_read_row(system->bank, system->row, &system->inspiral, error));
    system->spec = system->bank->settings.model;
    system->band = system->bank->settings.band;
    system->binary = system->inspiral.binary;
    return EMRIBANK_OK;
}

emribank_status arg_system(const arguments *args, binary_system *system, emribank_error *error) {
    *system = (binary_system){.band = EMRIBANK_BAND_INIT, .inspiral = EMRIBANK_TEMPLATE_INIT};
    if (arg_given(args, "bank") || arg_given(args, "row"))
        TRY(load_row(args, system, error));
    TRY(arg_model(args, &system->spec, error));
    for (int key = MODEL; key < KEYS; key++) {
        const char *name = keys[key].name, *value = arg_text(args, name);
        if (key >= M1 && key <= Q1 && !system->bank)
            TRY(arg_require(args, name, error));
        if (value)
            forget_inspiral(system);
        if (value && key >= M1)
            TRY(error_prefix(set_key(system, key, value, error), error, "--%s: ", name));
    }
    return EMRIBANK_OK;
}

/* Copies the value of each KEY=VALUE in the list to its key's place. */
static emribank_status split_changes(char *list, char *values[KEYS], emribank_error *error) {
    const char *names[KEYS + 1] = {NULL};
    for (int key = 0; key < KEYS; key++)
        names[key] = keys[key].name;
    while (list) {
        char *change = next_item(&list, ","), *equals = strchr(change, '=');
        if (!equals)
            return FAIL(error, EMRIBANK_INVALID,
                        "'%s' is not KEY=VALUE; write such as m2=10.01,q1=0.5", SHOWN(change));
        *equals = '\0';
        int key = 0;
        TRY(parse_choice(change, names, &key, error));
        if (values[key])
            return FAIL(error, EMRIBANK_INVALID, "%s is given twice", names[key]);
        if (!(values[key] = strdup(trim(equals + 1))))
            return FAIL_NO_MEMORY(error);
    }
    return EMRIBANK_OK;
}

emribank_status arg_changes(const arguments *args, const char *name, binary_system *system,
                            emribank_error *error) {
    char *values[KEYS] = {NULL};
    emribank_status status = EMRIBANK_OK;
    for (size_t i = 0; status == EMRIBANK_OK && arg_repeat(args, name, i); i++) {
        char *list = strdup(arg_repeat(args, name, i));
        status = list ? split_changes(list, values, error) : FAIL_NO_MEMORY(error);
        free(list);
    }
    for (int key = MODEL; key < KEYS; key++) {
        if (values[key] && status == EMRIBANK_OK) {
            forget_inspiral(system);
            status = error_prefix(set_key(system, key, values[key], error), error,
                                  "%s: ", keys[key].name);
        }
        free(values[key]);
    }
    return error_prefix(status, error, "--%s: ", name);
}

emribank_status system_build(binary_system *system, emribank_error *error) {
    TRY(model_spec_build(&system->spec, &system->model, error));
    if (!system->inspiral.time) {
        TRY(emribank_template_new(system->model, &system->band, &system->binary, &system->owned,
                                  error));
        system->inspiral = *system->owned;
    } else if (system->inspiral.flags & EMRIBANK_FLAG_NO_INSPIRAL) {
        return FAIL(error, EMRIBANK_INVALID, "row %" PRIu64 " of %s has no inspiral (flag 4)",
                    system->row, system->bank->file->path);
    }
    for (int bit = 0; bit < FLAG_BITS; bit++)
        if (system->inspiral.flags >> bit & 1)
            report_warning("flag %d (%s): %s", 1 << bit, flag_meaning(bit),
                           flag_advice(bit, &system->spec));
    if (system->binary.q2 != 0 && !emribank_model_feels_q2(system->model))
        report("note: %s does not feel q2", system->spec.name);
    return EMRIBANK_OK;
}

void system_free(binary_system *system) {
    emribank_template_free(system->owned);
    emribank_model_free(system->model);
    bank_close(system->bank);
    *system = (binary_system){0};
}

void layout_set_system(file_layout *layout, const binary_system *system) {
    layout_set_model(layout, &system->spec);
    layout_set_band(layout, &system->band);
    layout_set_number(layout, "m1", system->binary.m1);
    layout_set_number(layout, "m2", system->binary.m2);
    layout_set_number(layout, "q1", system->binary.q1);
    layout_set_number(layout, "q2", system->binary.q2);
}
