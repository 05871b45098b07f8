#include "job/message.h"
#include "job/bounds.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdarg.h>
#include <string.h>

emribank_status error_prefix(emribank_status status, emribank_error *error, const char *format,
                             ...) {
    if (status == EMRIBANK_OK || !error)
        return status;
    /* The cause matters most, so a long prefix loses its start. */
    char prefix[2 * MAX_PATH_BYTES], cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    memcpy(cause, error->message, sizeof cause);
    size_t length = strlen(prefix), room = sizeof cause - 1 - strlen(cause);
    error_set(error, status, "%s%s", prefix + (length > room ? length - room : 0), cause);
    return status;
}

void text_append(char *text, size_t size, const char *format, ...) {
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

const char *shown(const char *text, char out[SHOWN_BYTES]) {
    size_t length = strnlen(text, SHOWN_BYTES - 4);
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    for (size_t i = 0; i < length; i++)
        out[i] = (char)(is_blank(text[i]) ? ' ' : is_control(text[i]) ? '?' : text[i]);
    snprintf(out + length, 4, "%s", text[length] ? "..." : "");
    return out;
}

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

size_t edit_distance(const char *a, const char *b) {
    enum { MOST = 63 };
    size_t rows = strnlen(a, MOST), columns = strnlen(b, MOST);
    unsigned char d[MOST + 1][MOST + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = lesser(lesser(d[i - 1][j], d[i][j - 1]) + 1,
                              d[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                best = lesser(best, d[i - 2][j - 2] + 1U);
            d[i][j] = (unsigned char)best;
        }
    return d[rows][columns];
}

const char *nearest_name(const char *word, const char *const *names) {
    const char *nearest = names[0];
    for (; *names; names++)
        if (edit_distance(word, *names) < edit_distance(word, nearest))
            nearest = *names;
    return nearest;
}
