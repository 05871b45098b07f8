/* Reporting a failure to the caller. */
#ifndef NUMERIC_ERROR_H
#define NUMERIC_ERROR_H

#include <emribank/base.h>

void error_set(emribank_error *error, emribank_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fills `error`, which may be NULL, and has the value `status`: `return FAIL(...)`. It is a macro
 * so that static analysis sees that value. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), status)
#define FAIL_NO_MEMORY(error) FAIL(error, EMRIBANK_NO_MEMORY, "out of memory")

/* Returns from the calling function unless the call succeeds. */
#define TRY(call)                          \
    do {                                   \
        emribank_status try_status = call; \
        if (try_status != EMRIBANK_OK)     \
            return try_status;             \
    } while (0)

#endif
