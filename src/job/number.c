#include "job/number.h"
#include "job/words.h"
#include <stdlib.h>
#include <string.h>

/* Enough for the largest double written out in full. */
#define MAX_NUMBER_BYTES 512

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

static const char *skip_digits(const char *at) {
    while (is_digit(*at))
        at += at[1] == '_' && is_digit(at[2]) ? 2 : 1;
    return at;
}

const char *scan_number(const char *text, double *value) {
    const char *start = text + is_one_of(*text, "+-"), *end = skip_digits(start);
    if (end == start && !(*end == '.' && is_digit(end[1])))
        return NULL;
    if (*end == '.')
        end = skip_digits(end + 1);
    if (is_one_of(*end, "eEdD")) {
        const char *exponent = end + 1 + is_one_of(end[1], "+-");
        if (is_digit(*exponent))
            end = exponent + count_digits(exponent);
    }
    if (end - text >= MAX_NUMBER_BYTES)
        return NULL;
    char clean[MAX_NUMBER_BYTES], *out = clean;
    for (const char *at = text; at < end; at++)
        if (*at != '_')
            *out++ = (char)(is_letter(*at) ? 'e' : *at);
    *out = '\0';
    *value = strtod(clean, NULL) + 0.0; /* -0 is 0, so that equal values have equal bits */
    return end;
}

/* How many groups like ",000" follow at `text`, all with the same separator. */
static size_t count_groups(const char *text) {
    size_t groups = 0;
    if (is_one_of(*text, ",.' "))
        while (text[4 * groups] == *text && count_digits(text + 4 * groups + 1) == 3)
            groups++;
    return groups;
}

bool read_local_number(const char *text, double *value, decimal_mark *mark) {
    if (strnlen(text, MAX_NUMBER_BYTES) == MAX_NUMBER_BYTES)
        return false;
    const char *digits = text + is_one_of(*text, "+-");
    size_t leading = count_digits(digits);
    const char *rest = digits + leading;
    size_t groups = leading >= 1 && leading <= 3 && *digits != '0' ? count_groups(rest) : 0;
    char separator = *rest, after = rest[4 * groups];

    *mark = MARK_NONE;
    if (groups == 1 && is_one_of(separator, ",.") && !is_one_of(after, ",.")) {
        if (!after)
            *mark = separator == ',' ? MARK_DOUBTFUL_COMMA : MARK_DOUBTFUL_POINT;
        groups = 0;
    } else if (groups > 0 && after == separator) {
        return false;
    } else if (groups > 0 && is_one_of(separator, ",.")) {
        *mark = separator == ',' ? MARK_POINT : MARK_COMMA;
    }

    char clean[MAX_NUMBER_BYTES] = "", *out = clean;
    for (const char *at = text; *at; at++) {
        if (at >= rest && at < rest + 4 * groups && !is_digit(*at))
            continue;
        if (*mark == MARK_NONE && is_one_of(*at, ",."))
            *mark = *at == ',' ? MARK_COMMA : MARK_POINT;
        *out++ = (char)(*at == ',' ? '.' : *at);
    }
    const char *end = scan_number(clean, value);
    return end && !*end;
}

bool names_not_finite(const char *text) {
    text += is_one_of(*text, "+-");
    return same_name(text, "nan") || same_name(text, "inf") || same_name(text, "infinity");
}

char *format_number(double value, char text[NUMBER_TEXT_BYTES]) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_TEXT_BYTES, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}
