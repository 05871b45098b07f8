#include "cli/system.h"

#include "parallel/report.h"
#include "store/output.h"
#include "task/flags.h"
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

static const char *const model_options[] = {"horizon", "potential", "convention", "calibration"};
enum { MODEL_OPTIONS = sizeof model_options / sizeof model_options[0] };

static const struct {
    const char *name;
    unit_kind unit;
    size_t offset;
} quantities[] = {
    {"m1", UNIT_MASS, offsetof(binary_system, binary.m1)},
    {"m2", UNIT_MASS, offsetof(binary_system, binary.m2)},
    {"q1", UNIT_NONE, offsetof(binary_system, binary.q1)},
    {"q2", UNIT_NONE, offsetof(binary_system, binary.q2)},
    {"duration", UNIT_TIME, offsetof(binary_system, band.duration_s)},
    {"f-min", UNIT_FREQUENCY, offsetof(binary_system, band.f_min_hz)},
    {"f-max", UNIT_FREQUENCY, offsetof(binary_system, band.f_max_hz)},
    {"tolerance", UNIT_ANGLE, offsetof(binary_system, band.tolerance_rad)},
};
enum { QUANTITIES = sizeof quantities / sizeof quantities[0], REQUIRED_QUANTITIES = 3 };

static emribank_status parse_model(const char *text, model_spec *spec, emribank_error *error) {
    TRY(model_spec_parse(text, NULL, spec, error));
    if (spec->has_q2)
        return FAIL(error, EMRIBANK_INVALID, "q2 belongs to the system here, not to the model");
    return EMRIBANK_OK;
}

emribank_status arg_model(const arguments *args, model_spec *spec, emribank_error *error) {
    if (!spec->name[0])
        TRY(arg_require(args, "model", error));
    if (arg_given(args, "model"))
        TRY(error_prefix(parse_model(arg_text(args, "model"), spec, error), error, "--model: "));
    for (size_t i = 0; i < MODEL_OPTIONS; i++) {
        const char *name = model_options[i], *value = arg_text(args, name);
        if (value)
            TRY(error_prefix(model_spec_set(spec, name, value, NULL, error), error,
                             "--%s: ", name));
    }
    return EMRIBANK_OK;
}

emribank_status arg_noise(const arguments *args, noise_spec *spec, emribank_error *error) {
    static const char *const kinds[] = {"psd", "asd", NULL};
    const char *name = arg_given(args, "noise") ? arg_text(args, "noise") : "lisa";
    int kind = -1;
    TRY(error_prefix(noise_spec_parse(name, NULL, spec, error), error, "--noise: "));
    TRY(arg_choice(args, "noise-kind", kinds, &kind, error));
    if (kind >= 0)
        spec->kind = kind == 0 ? NOISE_KIND_PSD : NOISE_KIND_ASD;
    TRY(arg_positive(args, "noise-years", UNIT_NONE, &spec->years, error));
    return error_prefix(noise_spec_resolve(spec, error), error, "--noise: ");
}

/* A system that differs from its row of the bank is computed afresh. */
static void forget_inspiral(binary_system *system) {
    system->inspiral = (emribank_template)EMRIBANK_TEMPLATE_INIT;
}

emribank_status system_set(binary_system *system, const char *key, const char *value,
                           emribank_error *error) {
    const char *keys[QUANTITIES + MODEL_OPTIONS + 2] = {[QUANTITIES + MODEL_OPTIONS] = "model"};
    for (size_t i = 0; i < QUANTITIES; i++)
        keys[i] = quantities[i].name;
    for (size_t i = 0; i < MODEL_OPTIONS; i++)
        keys[QUANTITIES + i] = model_options[i];
    int index;
    TRY(parse_choice(key, keys, &index, error));
    forget_inspiral(system);
    emribank_status status;
    if (index < QUANTITIES)
        status = parse_quantity(value, quantities[index].unit,
                                (double *)((char *)system + quantities[index].offset), error);
    else if (index < QUANTITIES + MODEL_OPTIONS)
        status = model_spec_set(&system->spec, keys[index], value, NULL, error);
    else
        status = parse_model(value, &system->spec, error);
    return error_prefix(status, error, "%s: ", keys[index]);
}

static emribank_status load_row(const arguments *args, binary_system *system,
                                emribank_error *error) {
    TRY(arg_require(args, "bank", error));
    TRY(arg_require(args, "row", error));
    TRY(arg_count(args, "row", 0, MAX_GRID_ROWS, &system->row, error));
    if (arg_given(args, "output"))
        TRY(output_differs(arg_text(args, "output"), arg_text(args, "bank"), error));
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
    if (arg_given(args, "model"))
        forget_inspiral(system);
    for (size_t i = 0; i < MODEL_OPTIONS; i++)
        if (arg_given(args, model_options[i]))
            forget_inspiral(system);
    for (size_t i = 0; i < QUANTITIES; i++) {
        const char *name = quantities[i].name, *value = arg_text(args, name);
        if (i < REQUIRED_QUANTITIES && !system->bank)
            TRY(arg_require(args, name, error));
        if (value)
            TRY(error_prefix(system_set(system, name, value, error), error, "--"));
    }
    return EMRIBANK_OK;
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
