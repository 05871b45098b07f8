#include "job/axis.h"
#include "job/bounds.h"
#include "job/number.h"
#include "job/words.h"
#include "numeric/error.h"
#include <float.h>
#include <gsl/gsl_sort.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

double axis_value(const axis *values, uint64_t index) {
    if (values->kind == AXIS_LIST)
        return values->values[index];
    if (index == 0)
        return values->first;
    if (index == values->count - 1)
        return values->last;
    /* The operations are NumPy's, in its order. */
    double steps = (double)(values->count - 1);
    if (values->kind == AXIS_LINSPACE)
        return (double)index * ((values->last - values->first) / steps) + values->first;
    double first = log10(fabs(values->first)), last = log10(fabs(values->last));
    double value =
        copysign(pow(10, (double)index * ((last - first) / steps) + first), values->first);
    return fmin(fmax(value, values->low), values->high);
}

static emribank_status parse_list(const char *text, unit_kind unit, axis *result,
                                  emribank_error *error) {
    size_t count = 0;
    TRY(parse_quantities(text, unit, MAX_LIST_VALUES, &result->values, &count, error));
    double *sorted = malloc(count * sizeof *sorted);
    if (!sorted)
        return FAIL_NO_MEMORY(error);
    memcpy(sorted, result->values, count * sizeof *sorted);
    gsl_sort(sorted, 1, count);
    *result = (axis){.kind = AXIS_LIST,
                     .count = count,
                     .low = sorted[0],
                     .high = sorted[count - 1],
                     .first = result->values[0],
                     .last = result->values[count - 1],
                     .values = result->values};
    emribank_status status = EMRIBANK_OK;
    char number[NUMBER_TEXT_BYTES];
    for (size_t i = 1; i < count && status == EMRIBANK_OK; i++)
        if (sorted[i] == sorted[i - 1])
            status = FAIL(error, EMRIBANK_INVALID, "%s is listed twice",
                          format_number(sorted[i], number));
    free(sorted);
    return status;
}

static bool has_unit(const char *quantity) {
    double ignored;
    return parse_quantity(quantity, UNIT_NONE, &ignored, NULL) != EMRIBANK_OK;
}

static emribank_status parse_ends(const char *first, const char *last, unit_kind unit, axis *result,
                                  emribank_error *error) {
    TRY(parse_quantity(first, unit, &result->first, error));
    TRY(parse_quantity(last, unit, &result->last, error));
    if (unit != UNIT_MASS && has_unit(first) != has_unit(last) && result->first != 0)
        return FAIL(error, EMRIBANK_INVALID, "it is ambiguous unless both ends have their unit");
    result->low = fmin(result->first, result->last);
    result->high = fmax(result->first, result->last);
    return EMRIBANK_OK;
}

static emribank_status parse_range(char *text, char *dots, unit_kind unit, axis *result,
                                   emribank_error *error) {
    size_t length = strspn(dots, ".");
    if (length > 2 && !(dots > text && is_blank(dots[-1]) && is_blank(dots[length])))
        return FAIL(error, EMRIBANK_INVALID, "'%s' is ambiguous: write a range as a .. b",
                    SHOWN(text));
    *dots = '\0';
    TRY(parse_ends(text, dots + length, unit, result, error));
    if (result->first > result->last)
        return FAIL(error, EMRIBANK_INVALID, "the range runs backwards: give its lower end first");
    result->kind = AXIS_RANGE;
    result->count = result->low < result->high ? 2 : 1;
    return EMRIBANK_OK;
}

/* Whether neighbours are far enough apart that rounding keeps them distinct and in order. */
static bool is_resolved(const axis *values) {
    double steps = (double)(values->count - 1), first = values->first, last = values->last;
    if (values->kind == AXIS_GEOMSPACE) {
        first = log10(fabs(first));
        last = log10(fabs(last));
    }
    double size = fmax(fabs(first), fabs(last)) + (values->kind == AXIS_GEOMSPACE);
    double step = fabs(last - first) / steps;
    return isnormal(step) && step > 8 * DBL_EPSILON * size;
}

/* `inside` is what stands between the brackets of linspace or geomspace. */
static emribank_status parse_spacing(char *inside, unit_kind unit, axis *result,
                                     emribank_error *error) {
    char *arguments[3] = {0};
    const char *separator = strchr(inside, ';') ? ";" : ",";
    for (size_t i = 0; i < 3 && inside; i++)
        arguments[i] = next_item(&inside, separator);
    if (!arguments[2] || inside)
        return FAIL(error, EMRIBANK_INVALID,
                    "it takes three values: the first, the last, and how many");
    char *count = arguments[2];
    if (strncasecmp(count, "num", 3) == 0 && *skip_blanks(count + 3) == '=')
        count = strchr(count, '=') + 1;
    if (arguments[1][0] == '0' && is_digit(arguments[1][1]))
        return FAIL(error, EMRIBANK_INVALID, "'%s' is ambiguous: do not group digits",
                    SHOWN(arguments[1]));
    TRY(parse_ends(arguments[0], arguments[1], unit, result, error));
    TRY(parse_count(count, 1, MAX_AXIS_VALUES, &result->count, error));
    if (result->kind == AXIS_GEOMSPACE && result->low <= 0 && result->high >= 0)
        return FAIL(error, EMRIBANK_INVALID, "it cannot reach or cross zero; use linspace");
    if (result->count == 1)
        result->low = result->high = result->last = result->first;
    else if (!is_resolved(result))
        return FAIL(error, EMRIBANK_INVALID,
                    "its %" PRIu64 " values lie too close together to be distinct", result->count);
    return EMRIBANK_OK;
}

static emribank_status parse_call(char *text, char *bracket, unit_kind unit, axis *result,
                                  emribank_error *error) {
    static const char *const names[] = {"linspace", "geomspace", NULL};
    size_t length = strlen(bracket);
    if (bracket[length - 1] != ')')
        return FAIL(error, EMRIBANK_INVALID, "'%s' does not end with )", SHOWN(text));
    bracket[0] = bracket[length - 1] = '\0';
    if (strncasecmp(text, "np.", 3) == 0 || strncasecmp(text, "numpy.", 6) == 0)
        text = strchr(text, '.') + 1;
    int index = 0;
    TRY(parse_choice(text, names, &index, error));
    result->kind = index == 0 ? AXIS_LINSPACE : AXIS_GEOMSPACE;
    return error_prefix(parse_spacing(bracket + 1, unit, result, error), error,
                        "%s: ", names[index]);
}

emribank_status axis_parse(const char *text, unit_kind unit, axis *result, emribank_error *error) {
    *result = (axis){0};
    char *copy = strdup(text);
    if (!copy)
        return FAIL_NO_MEMORY(error);
    char *plain = unwrap(make_plain(copy));
    char *bracket = strchr(plain, '('), *dots = strstr(plain, "..");
    emribank_status status;
    if (bracket && is_letter(*plain))
        status = parse_call(plain, bracket, unit, result, error);
    else if (dots)
        status = parse_range(plain, dots, unit, result, error);
    else
        status = parse_list(text, unit, result, error);
    free(copy);
    if (status != EMRIBANK_OK)
        axis_free(result);
    return status;
}

void axis_free(axis *owned) {
    free(owned->values);
    owned->values = NULL;
}

void axis_write(const axis *values, FILE *out) {
    char first[NUMBER_TEXT_BYTES], last[NUMBER_TEXT_BYTES];
    format_number(values->first, first);
    format_number(values->last, last);
    if (values->count == 1)
        fputs(first, out);
    else if (values->kind == AXIS_RANGE)
        fprintf(out, "%s .. %s", first, last);
    else if (values->kind == AXIS_LIST)
        for (uint64_t i = 0; i < values->count; i++)
            fprintf(out, "%s%s", i ? ", " : "", format_number(values->values[i], first));
    else
        fprintf(out, "%s(%s, %s, %" PRIu64 ")",
                values->kind == AXIS_LINSPACE ? "linspace" : "geomspace", first, last,
                values->count);
}
