#include "cli/arguments.h"

#include "job/bounds.h"
#include "store/output.h"
#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 128, NAME_BYTES = 64 };

static emribank_status find_option(const command *chosen, const char *word,
                                   const command_option **found, emribank_error *error) {
    char name[NAME_BYTES];
    const char *start = strncmp(word, "-o", 2) == 0 ? "output" : word + strspn(word, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    for (char *joint = strchr(name, '_'); joint; joint = strchr(joint, '_'))
        *joint = '-';
    bool well_formed = word[1] == '-' || strcmp(word, "-o") == 0;
    const char *names[MOST_OPTIONS + 1] = {NULL};
    for (size_t i = 0; i < MOST_OPTIONS && (*found = command_option_at(chosen, i)); i++) {
        names[i] = (*found)->name;
        if (well_formed && strcmp(name, names[i]) == 0)
            return EMRIBANK_OK;
    }
    return FAIL(error, EMRIBANK_INVALID, "%s has no option %.*s; the nearest is --%s", chosen->name,
                (int)strcspn(word, "="), word, names[0] ? nearest_name(name, names) : "help");
}

/* Takes the option at words[*at], and its value. */
static emribank_status take_option(const command *chosen, size_t count, char *const *words,
                                   size_t *at, arguments *args, emribank_error *error) {
    const command_option *option;
    TRY(find_option(chosen, words[*at], &option, error));
    const char *equals = strchr(words[*at], '='), *value = equals ? equals + 1 : NULL;
    if (!option->value && value)
        return FAIL(error, EMRIBANK_INVALID, "--%s takes no value", option->name);
    if (option->value && !value) {
        if (*at + 1 == count || strncmp(words[*at + 1], "--", 2) == 0)
            return FAIL(error, EMRIBANK_INVALID, "--%s needs a value: --%s %s", option->name,
                        option->name, option->value);
        value = words[++*at];
    }
    if (option->value && !(option->flags & OPTION_REPEATS) && arg_given(args, option->name))
        return FAIL(error, EMRIBANK_INVALID, "--%s is given twice", option->name);
    args->given[args->given_count++] = (given_option){option, value ? value : ""};
    return EMRIBANK_OK;
}

static emribank_status check_complete(const command *chosen, const arguments *args,
                                      emribank_error *error) {
    if (args->operand_count > chosen->most_operands)
        return FAIL(error, EMRIBANK_INVALID,
                    "'%s' is not expected (a value with a space needs quotes); usage: %s %s",
                    args->operands[chosen->most_operands], chosen->name, chosen->usage);
    if (args->operand_count < chosen->least_operands)
        return FAIL(error, EMRIBANK_INVALID, "an argument is missing; usage: %s %s", chosen->name,
                    chosen->usage);
    for (const command_option *option = chosen->options; option && option->name; option++)
        if (option->flags & OPTION_REQUIRED)
            TRY(arg_require(args, option->name, error));
    return EMRIBANK_OK;
}

emribank_status arguments_parse(const command *chosen, size_t count, char *const *words,
                                arguments *args, emribank_error *error) {
    *args = (arguments){.operands = calloc(count + 1, sizeof *args->operands),
                        .given = calloc(count + 1, sizeof *args->given)};
    if (!args->operands || !args->given)
        return FAIL_NO_MEMORY(error);
    bool options_ended = false;
    for (size_t at = 0; at < count; at++) {
        if (options_ended || words[at][0] != '-' || words[at][1] == 0)
            args->operands[args->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            options_ended = true;
        else
            TRY(take_option(chosen, count, words, &at, args, error));
    }
    return check_complete(chosen, args, error);
}

void arguments_free(arguments *args) {
    free(args->operands);
    free(args->given);
}

const char *arg_repeat(const arguments *args, const char *name, size_t index) {
    for (size_t i = 0; i < args->given_count; i++)
        if (strcmp(args->given[i].option->name, name) == 0 && index-- == 0)
            return args->given[i].value;
    return NULL;
}

const char *arg_text(const arguments *args, const char *name) {
    return arg_repeat(args, name, 0);
}

bool arg_given(const arguments *args, const char *name) {
    return arg_text(args, name) != NULL;
}

emribank_status arg_require(const arguments *args, const char *name, emribank_error *error) {
    if (arg_given(args, name))
        return EMRIBANK_OK;
    if (strcmp(name, "output") == 0)
        return FAIL(error, EMRIBANK_INVALID, "there is no output; name one with -o FILE");
    return FAIL(error, EMRIBANK_INVALID, "--%s is missing", name);
}

emribank_status arg_forbid(const arguments *args, const char *const *names, const char *why,
                           emribank_error *error) {
    for (; *names; names++)
        if (arg_given(args, *names))
            return FAIL(error, EMRIBANK_INVALID, "--%s %s", *names, why);
    return EMRIBANK_OK;
}

emribank_status arg_protect(const arguments *args, const char *input, emribank_error *error) {
    const char *output = arg_text(args, "output");
    return output ? output_differs(output, input, error) : EMRIBANK_OK;
}

static emribank_status name_option(emribank_status status, const char *name,
                                   emribank_error *error) {
    return error_prefix(status, error, "--%s: ", name);
}

emribank_status arg_quantity(const arguments *args, const char *name, unit_kind unit, double *value,
                             emribank_error *error) {
    const char *text = arg_text(args, name);
    return text ? name_option(parse_quantity(text, unit, value, error), name, error) : EMRIBANK_OK;
}

emribank_status arg_positive(const arguments *args, const char *name, unit_kind unit, double *value,
                             emribank_error *error) {
    TRY(arg_quantity(args, name, unit, value, error));
    if (arg_given(args, name) && *value <= 0)
        return FAIL(error, EMRIBANK_INVALID, "--%s: '%s' is not positive", name,
                    arg_text(args, name));
    return EMRIBANK_OK;
}

emribank_status arg_count(const arguments *args, const char *name, uint64_t least, uint64_t most,
                          uint64_t *value, emribank_error *error) {
    const char *text = arg_text(args, name);
    return text ? name_option(parse_count(text, least, most, value, error), name, error)
                : EMRIBANK_OK;
}

emribank_status arg_choice(const arguments *args, const char *name, const char *const *choices,
                           int *index, emribank_error *error) {
    const char *text = arg_text(args, name);
    return text ? name_option(parse_choice(text, choices, index, error), name, error) : EMRIBANK_OK;
}

emribank_status arg_modes(const arguments *args, const char *name, size_t most, emribank_lm *modes,
                          size_t *count, emribank_error *error) {
    const char *text = arg_text(args, name);
    return text ? name_option(parse_modes(text, most, modes, count, error), name, error)
                : EMRIBANK_OK;
}

emribank_status arg_quantities(const arguments *args, const char *name, unit_kind unit,
                               double **values, size_t *count, emribank_error *error) {
    const char *text = arg_text(args, name);
    if (!text)
        return EMRIBANK_OK;
    return name_option(parse_quantities(text, unit, MAX_LIST_VALUES, values, count, error), name,
                       error);
}
