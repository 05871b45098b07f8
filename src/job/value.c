#include "job/value.h"
#include "job/number.h"
#include "job/words.h"
#include "numeric/error.h"
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SCALAR_BYTES 600
#define MAX_LISTED_NAMES 255

/* Copies a single value, plain and unquoted, into `copy`. */
static emribank_status copy_scalar(const char *text, char copy[MAX_SCALAR_BYTES], char **value,
                                   emribank_error *error) {
    if (snprintf(copy, MAX_SCALAR_BYTES, "%s", skip_blanks(text)) >= MAX_SCALAR_BYTES)
        return FAIL(error, EMRIBANK_INVALID, "'%s' is too long for one value", SHOWN(text));
    *value = trim(unquote(make_plain(copy)));
    if (!**value)
        return FAIL(error, EMRIBANK_INVALID, "a value is missing");
    return EMRIBANK_OK;
}

/* Applies the unit, if any, that follows the number read from `text`. */
static emribank_status apply_unit(const char *text, const char *unit, unit_kind kind, double *value,
                                  emribank_error *error) {
    unit_scale scale = {1, 1};
    if (*unit)
        TRY(error_prefix(unit_parse(unit, kind, &scale, error), error, "'%s': ", SHOWN(text)));
    *value = unit_apply(scale, *value);
    if (!isfinite(*value))
        return FAIL(error, EMRIBANK_INVALID, "'%s' is too large", SHOWN(text));
    return EMRIBANK_OK;
}

static emribank_status not_a_number(const char *text, emribank_error *error) {
    const char *advice = "";
    if (strchr(text, ','))
        advice = ": write one number, with a decimal point and no commas";
    else if (strpbrk(text, "^*"))
        advice = ": write powers of ten as in 2.5e6";
    return FAIL(error, EMRIBANK_INVALID, "'%s' is not a number%s", SHOWN(text), advice);
}

emribank_status parse_quantity(const char *text, unit_kind kind, double *value,
                               emribank_error *error) {
    char copy[MAX_SCALAR_BYTES], *plain;
    TRY(copy_scalar(text, copy, &plain, error));
    const char *end = scan_number(plain, value), *unit = end ? skip_blanks(end) : NULL;
    if (!unit || (*unit && !is_letter(*unit)) || strpbrk(unit, "^*,"))
        return not_a_number(plain, error);
    return apply_unit(plain, unit, kind, value, error);
}

emribank_status parse_limit(const char *text, unit_kind kind, double *value,
                            emribank_error *error) {
    bool may_be_none = kind == UNIT_TIME || kind == UNIT_FREQUENCY;
    if (!may_be_none || !(is_word(text, "none") || is_word(text, "inf")))
        return parse_quantity(text, kind, value, error);
    *value = kind == UNIT_TIME ? INFINITY : 0;
    return EMRIBANK_OK;
}

emribank_status parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                            emribank_error *error) {
    char copy[MAX_SCALAR_BYTES], *plain;
    TRY(copy_scalar(text, copy, &plain, error));
    bool whole;
    if (!plain[strspn(plain, "0123456789")]) {
        errno = 0;
        *value = strtoull(plain, NULL, 10);
        whole = errno == 0;
    } else {
        double number = 0;
        TRY(parse_quantity(plain, UNIT_NONE, &number, error));
        whole = number >= 0 && number < 0x1p64 && number == floor(number);
        *value = whole ? (uint64_t)number : 0;
    }
    if (!whole || *value < least || *value > most)
        return FAIL(error, EMRIBANK_INVALID,
                    "'%s' is not a whole number from %" PRIu64 " to %" PRIu64, SHOWN(plain), least,
                    most);
    return EMRIBANK_OK;
}

/* Whether the `length` bytes at `text` spell one number that has commas or spaces inside it. */
static bool reads_as_one_number(const char *text, size_t length) {
    char word[MAX_SCALAR_BYTES];
    while (length > 0 && !is_digit(text[length - 1]))
        length--;
    if (length >= sizeof word)
        return false;
    memcpy(word, text, length);
    word[length] = '\0';
    double value;
    decimal_mark mark;
    return strpbrk(word, ", ") && read_local_number(word, &value, &mark);
}

/* Refuses `1,4`, `100,000` and `100 000`, alone or among other values. */
static emribank_status refuse_ambiguous(const char *list, emribank_error *error) {
    for (const char *at = list; *at;) {
        size_t word = strcspn(at, " ");
        bool starts_item = at == list || at[-1] == ',' || (at - list >= 2 && at[-2] == ',');
        if (reads_as_one_number(at, word) ||
            (starts_item && reads_as_one_number(at, strcspn(at, ","))))
            return FAIL(error, EMRIBANK_INVALID,
                        "'%s' is ambiguous: for a list, put a comma and a space between the "
                        "values; for one number, use a decimal point and do not group the digits",
                        SHOWN(list));
        at += word + strspn(at + word, " ");
    }
    return EMRIBANK_OK;
}

/* Between semicolons a comma is a decimal mark. Turns the list into one with points and commas. */
static emribank_status replace_semicolons(char *list, emribank_error *error) {
    for (char *at = list; *at; at++) {
        if (*at != ',')
            continue;
        const char *start = at;
        while (start > list && is_digit(start[-1]))
            start--;
        bool thousands = *start != '0' && at - start <= 3 && strspn(at + 1, "0123456789") == 3;
        if (start == at || !is_digit(at[1]) || thousands)
            return FAIL(error, EMRIBANK_INVALID,
                        "the comma in '%s' is ambiguous: use decimal points, and commas between "
                        "the values",
                        SHOWN(start));
        *at = '.';
    }
    for (char *at = list; (at = strchr(at, ';'));)
        *at = ',';
    return EMRIBANK_OK;
}

/* Reads the quantity at *at, and moves past it and its separator. */
static emribank_status next_quantity(const char **at, unit_kind kind, double *value, bool *has_unit,
                                     emribank_error *error) {
    const char *start = *at, *digits = start + is_one_of(*start, "+-");
    if (*start == ',')
        return FAIL(error, EMRIBANK_INVALID, "a value is missing before '%s'", SHOWN(start));
    const char *end = scan_number(start, value);
    if (end && is_letter(*skip_blanks(end))) {
        *has_unit = true;
        while (is_letter(*end) || *end == '_' || *end == ' ')
            end++;
        end -= end[-1] == ' ';
    }
    bool whole = end && (!*end || is_one_of(*end, ", "));
    size_t length = whole ? (size_t)(end - start) : strcspn(start, ",");
    char item[MAX_SCALAR_BYTES];
    snprintf(item, sizeof item, "%.*s", (int)(length < sizeof item ? length : sizeof item), start);
    if (!whole || length >= sizeof item)
        return not_a_number(item, error);
    if (digits[0] == '0' && is_digit(digits[1]))
        return FAIL(error, EMRIBANK_INVALID,
                    "'%s' is ambiguous, as it may be part of the number before it: drop the "
                    "leading zero, and do not group digits",
                    SHOWN(item));
    TRY(parse_quantity(item, kind, value, error));
    end = skip_blanks(end);
    *at = skip_blanks(end + (*end == ','));
    return EMRIBANK_OK;
}

static emribank_status read_list(char *list, unit_kind kind, size_t most, double *values,
                                 size_t *count, emribank_error *error) {
    for (char *at = list; *at; at++)
        if (is_blank(*at) || is_one_of(*at, "\"'"))
            *at = ' ';
    list = trim(list);
    if (!*list)
        return FAIL(error, EMRIBANK_INVALID, "a value is missing");
    TRY(strchr(list, ';') ? replace_semicolons(list, error) : refuse_ambiguous(list, error));
    size_t with_units = 0;
    *count = 0;
    for (const char *at = list; *at; ++*count) {
        if (*count == most)
            return FAIL(error, EMRIBANK_INVALID, "the list has more than the limit of %zu values",
                        most);
        bool has_unit = false;
        TRY(next_quantity(&at, kind, &values[*count], &has_unit, error));
        with_units += has_unit;
    }
    if (kind != UNIT_MASS && with_units > 0 && with_units < *count)
        return FAIL(error, EMRIBANK_INVALID, "'%s' is ambiguous: give every value its unit",
                    SHOWN(list));
    return EMRIBANK_OK;
}

emribank_status parse_quantities(const char *text, unit_kind kind, size_t most, double **values,
                                 size_t *count, emribank_error *error) {
    size_t possible = strlen(text) / 2 + 1;
    char *copy = strdup(text);
    *values = malloc((possible < most ? possible + 1 : most + 1) * sizeof **values);
    emribank_status status =
        copy && *values ? read_list(unwrap(make_plain(copy)), kind, most, *values, count, error)
                        : FAIL_NO_MEMORY(error);
    free(copy);
    if (status != EMRIBANK_OK) {
        free(*values);
        *values = NULL;
    }
    return status;
}

emribank_status parse_choice(const char *text, const char *const *choices, int *index,
                             emribank_error *error) {
    char copy[MAX_SCALAR_BYTES], *plain, known[400] = "";
    TRY(copy_scalar(text, copy, &plain, error));
    int count = 0;
    for (; choices[count]; count++) {
        if (same_name(plain, choices[count])) {
            *index = count;
            return EMRIBANK_OK;
        }
        text_append(known, sizeof known, "%s%s", count ? ", " : "", choices[count]);
    }
    if (count <= 3)
        return FAIL(error, EMRIBANK_INVALID, "'%s' is none of %s", SHOWN(plain), known);
    return FAIL(error, EMRIBANK_INVALID, "'%s' is none of %s; the nearest is %s", SHOWN(plain),
                known, nearest_name(plain, choices));
}

emribank_status parse_listed(const char *text, const char *(*list)(size_t), const char **name,
                             emribank_error *error) {
    const char *names[MAX_LISTED_NAMES + 1] = {NULL};
    for (size_t i = 0; i < MAX_LISTED_NAMES && list(i); i++)
        names[i] = list(i);
    int index = 0;
    TRY(parse_choice(text, names, &index, error));
    *name = names[index];
    return EMRIBANK_OK;
}

bool is_word(const char *text, const char *word) {
    int index = 0;
    return parse_choice(text, (const char *const[]){word, NULL}, &index, NULL) == EMRIBANK_OK;
}

emribank_status parse_switch(const char *text, bool *value, emribank_error *error) {
    static const char *const words[] = {"off", "on", "no", "yes", "false", "true", "0", "1", NULL};
    int index = 0;
    if (parse_choice(text, words, &index, NULL) != EMRIBANK_OK)
        return FAIL(error, EMRIBANK_INVALID, "'%s' is neither on nor off", SHOWN(text));
    *value = index % 2;
    return EMRIBANK_OK;
}
