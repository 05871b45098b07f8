/* What the libFuzzer targets share. scripts/fuzz builds and runs them. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <emribank/base.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define MUST(condition)                                                     \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            abort();                                                        \
        }                                                                   \
    } while (0)

/* Whether a call succeeded. If not, it must have refused its input with a message of one line. */
static inline bool accepted(emribank_status status, const emribank_error *error) {
    if (status == EMRIBANK_OK)
        return true;
    MUST(status == EMRIBANK_INVALID && error->status == status);
    MUST(error->message[0] && !strchr(error->message, '\n'));
    return false;
}

#endif
