/* Files that a test writes, and the messages that refuse them. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include <emribank/base.h>

/* Writes a file into a temporary folder, which is removed at exit. The path lives until then. */
const char *scratch_bytes(const char *name, const void *bytes, size_t size);
const char *scratch_file(const char *name, const char *text);

/* Fails the test, printing `input` and the message, unless the input was refused for `cause`. */
void check_refusal(const char *input, emribank_status status, const emribank_error *error,
                   const char *cause);

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

#endif
