#include "job/model_spec.h"
#include "job/number.h"
#include "job/paths.h"
#include "job/table_kinds.h"
#include "job/words.h"
#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HORIZON, POTENTIAL, CONVENTION, CALIBRATION, SECOND_SPIN, LABEL };
static const char *const options[] = {"horizon", "potential", "convention", "calibration",
                                      "q2",      "label",     NULL};

static const char *option_value(const model_spec *spec, int option) {
    return option == HORIZON     ? spec->horizon
           : option == POTENTIAL ? spec->potential
                                 : spec->convention;
}

static emribank_status apply_options(const model_spec *spec, emribank_model *model,
                                     emribank_error *error) {
    for (int option = HORIZON; option <= CONVENTION; option++)
        if (*option_value(spec, option))
            TRY(emribank_model_set(model, options[option], option_value(spec, option), error));
    if (spec->calibration_count)
        TRY(emribank_model_calibrate(model, spec->calibration, spec->calibration_count, error));
    if (spec->has_q2 && spec->q2 != 0 && !emribank_model_feels_q2(model))
        return FAIL(error, EMRIBANK_INVALID, "%s does not feel q2", spec->name);
    return EMRIBANK_OK;
}

emribank_status model_spec_build(const model_spec *spec, emribank_model **model,
                                 emribank_error *error) {
    TRY(emribank_model_new(spec->name, model, error));
    emribank_status status = apply_options(spec, *model, error);
    if (status != EMRIBANK_OK) {
        emribank_model_free(*model);
        *model = NULL;
    }
    return status;
}

/* Stores the value of horizon, potential or convention; a default is stored as empty. */
static emribank_status set_word(model_spec *spec, int option, const char *value,
                                emribank_error *error) {
    static const char *const potentials[] = {"log", "pade3", "pade4", NULL};
    static const char *const conventions[] = {"total", "primary", NULL};
    const char *word;
    char *stored;
    if (option == HORIZON) {
        bool on = false;
        TRY(parse_switch(value, &on, error));
        word = on ? "on" : "off";
        stored = spec->horizon;
    } else {
        const char *const *choices = option == POTENTIAL ? potentials : conventions;
        int index = 0;
        TRY(parse_choice(value, choices, &index, error));
        word = choices[index];
        stored = option == POTENTIAL ? spec->potential : spec->convention;
    }
    emribank_model *plain;
    TRY(emribank_model_new(spec->name, &plain, error));
    const char *usual = emribank_model_get(plain, options[option]);
    snprintf(stored, MODEL_WORD_BYTES, "%s", usual && strcmp(usual, word) == 0 ? "" : word);
    emribank_model_free(plain);
    return EMRIBANK_OK;
}

static emribank_status read_term(const char *text, emribank_calibration_term *term,
                                 emribank_error *error) {
    double *values;
    size_t count = 0;
    TRY(parse_quantities(text, UNIT_NONE, 6, &values, &count, error));
    emribank_status status = count == 6
                                 ? calibration_term_from(values, term, error)
                                 : FAIL(error, EMRIBANK_INVALID,
                                        "'%s' is not l, m, q_power, v_power, a, b", SHOWN(text));
    free(values);
    return status;
}

static emribank_status read_terms(char *list, model_spec *spec, emribank_error *error) {
    for (char *rest = unwrap(list); rest; spec->calibration_count++) {
        if (spec->calibration_count == EMRIBANK_MAX_CALIBRATION_TERMS)
            return FAIL(error, EMRIBANK_INVALID, "there are more than the limit of %d terms",
                        EMRIBANK_MAX_CALIBRATION_TERMS);
        TRY(read_term(next_item(&rest, "|"), &spec->calibration[spec->calibration_count], error));
    }
    return EMRIBANK_OK;
}

static emribank_status set_calibration(model_spec *spec, const char *value, const char *folder,
                                       emribank_error *error) {
    spec->calibration_count = 0;
    spec->calibration_path[0] = '\0';
    if (is_word(value, "published"))
        return EMRIBANK_OK;
    if (*skip_blanks(value) == '[') {
        char *copy = strdup(value);
        emribank_status status = copy ? read_terms(copy, spec, error) : FAIL_NO_MEMORY(error);
        free(copy);
        return status;
    }
    TRY(path_resolve(value, folder, spec->calibration_path, error));
    return calibration_read(spec->calibration_path, spec->calibration, &spec->calibration_count,
                            error);
}

static emribank_status set_label(model_spec *spec, const char *value, emribank_error *error) {
    char copy[2 * MODEL_LABEL_BYTES + 2];
    snprintf(copy, sizeof copy, "%s", value);
    const char *label = unquote(copy);
    bool printable = true;
    for (const char *at = label; *at; at++)
        printable &= (unsigned char)*at >= ' ' && *at != '/';
    if (!*label || *label == '.' || !printable || strlen(label) >= MODEL_LABEL_BYTES)
        return FAIL(error, EMRIBANK_INVALID,
                    "'%s' cannot name a group: use up to %d bytes, with no / and no leading dot",
                    SHOWN(value), MODEL_LABEL_BYTES - 1);
    snprintf(spec->label, sizeof spec->label, "%s", label);
    return EMRIBANK_OK;
}

static emribank_status set_option(model_spec *spec, int option, const char *value,
                                  const char *folder, emribank_error *error) {
    if (option == LABEL)
        return set_label(spec, value, error);
    if (option == CALIBRATION) {
        TRY(set_calibration(spec, value, folder, error));
    } else if (option == SECOND_SPIN) {
        spec->has_q2 = true;
        TRY(parse_quantity(value, UNIT_NONE, &spec->q2, error));
        if (fabs(spec->q2) > 1)
            return FAIL(error, EMRIBANK_INVALID, "%g is outside -1 to 1", spec->q2);
    } else {
        TRY(set_word(spec, option, value, error));
    }
    emribank_model *model;
    TRY(model_spec_build(spec, &model, error));
    emribank_model_free(model);
    return EMRIBANK_OK;
}

emribank_status model_spec_set(model_spec *spec, const char *option, const char *value,
                               const char *folder, emribank_error *error) {
    int index = 0;
    TRY(parse_choice(option, options, &index, error));
    return set_option(spec, index, value, folder, error);
}

static emribank_status read_options(char *list, const char *folder, model_spec *spec,
                                    emribank_error *error) {
    unsigned seen = 0;
    while (list) {
        char *item = next_item(&list, ",;"), *equals = strchr(item, '=');
        if (!*item)
            continue;
        if (!equals)
            return FAIL(error, EMRIBANK_INVALID, "'%s' is not an option written as name=value",
                        SHOWN(item));
        *equals = '\0';
        int option = 0;
        TRY(error_prefix(parse_choice(item, options, &option, error), error, "the option "));
        if (seen & 1U << option)
            return FAIL(error, EMRIBANK_INVALID, "%s is given twice", options[option]);
        seen |= 1U << option;
        TRY(error_prefix(set_option(spec, option, trim(equals + 1), folder, error), error,
                         "%s: ", options[option]));
    }
    return EMRIBANK_OK;
}

static emribank_status read_spec(char *text, const char *folder, model_spec *spec,
                                 emribank_error *error) {
    char *bracket = strchr(text, '(');
    if (bracket) {
        size_t length = strlen(bracket);
        if (bracket[length - 1] != ')')
            return FAIL(error, EMRIBANK_INVALID, "'%s' does not end with )", SHOWN(text));
        bracket[0] = bracket[length - 1] = '\0';
    }
    const char *name;
    TRY(parse_listed(text, emribank_model_list, &name, error));
    snprintf(spec->name, sizeof spec->name, "%s", name);
    return read_options(bracket ? bracket + 1 : NULL, folder, spec, error);
}

emribank_status model_spec_parse(const char *text, const char *folder, model_spec *spec,
                                 emribank_error *error) {
    memset(spec, 0, sizeof *spec);
    char *copy = strdup(text);
    emribank_status status =
        copy ? read_spec(trim(unquote(copy)), folder, spec, error) : FAIL_NO_MEMORY(error);
    free(copy);
    return status;
}

char *model_spec_calibration(const model_spec *spec, char text[MODEL_TEXT_BYTES]) {
    snprintf(text, MODEL_TEXT_BYTES, "%s", spec->calibration_count ? "[" : "published");
    for (size_t i = 0; i < spec->calibration_count; i++) {
        const emribank_calibration_term *term = &spec->calibration[i];
        char a[NUMBER_TEXT_BYTES], b[NUMBER_TEXT_BYTES];
        text_append(text, MODEL_TEXT_BYTES, "%d, %d, %d, %d, %s, %s%s", term->l, term->m,
                    term->q_power, term->v_power, format_number(term->a, a),
                    format_number(term->b, b), i + 1 < spec->calibration_count ? " | " : "]");
    }
    return text;
}

static char *describe(const model_spec *spec, const char *calibration, char *text, size_t size) {
    char q2[NUMBER_TEXT_BYTES];
    const char *values[] = {spec->horizon, spec->potential, spec->convention,
                            spec->calibration_count ? calibration : "",
                            spec->has_q2 ? format_number(spec->q2, q2) : ""};
    snprintf(text, size, "%s", spec->name);
    bool any = false;
    for (int option = HORIZON; option <= SECOND_SPIN; option++)
        if (*values[option]) {
            text_append(text, size, "%s%s=%s", any ? ", " : "(", options[option], values[option]);
            any = true;
        }
    text_append(text, size, "%s", any ? ")" : "");
    return text;
}

char *model_spec_text(const model_spec *spec, char text[MODEL_TEXT_BYTES]) {
    char calibration[MODEL_TEXT_BYTES];
    return describe(spec, model_spec_calibration(spec, calibration), text, MODEL_TEXT_BYTES);
}

char *model_spec_label(const model_spec *spec, char label[MODEL_LABEL_BYTES]) {
    if (*spec->label)
        return memcpy(label, spec->label, MODEL_LABEL_BYTES);
    const char *slash = strrchr(spec->calibration_path, '/');
    const char *file = slash ? slash + 1 : "custom", *extension = strrchr(file, '.');
    char stem[MODEL_WORD_BYTES];
    snprintf(stem, sizeof stem, "%.*s",
             (int)(extension ? (size_t)(extension - file) : strlen(file)), file);
    return describe(spec, stem, label, MODEL_LABEL_BYTES);
}
