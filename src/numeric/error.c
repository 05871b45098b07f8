#include "numeric/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_set(emribank_error *error, emribank_status status, const char *format, ...) {
    if (!error)
        return;
    /* Formatted apart, so that an argument may be the message that this one replaces. */
    emribank_error filled = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(filled.message, sizeof filled.message, format, arguments);
    va_end(arguments);
    *error = filled;
}
