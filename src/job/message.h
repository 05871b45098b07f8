/* Composing the messages with which input is refused. */
#ifndef JOB_MESSAGE_H
#define JOB_MESSAGE_H

#include <emribank/base.h>

/* Puts text before the message in `error`, which may be NULL, and returns `status`. With
 * EMRIBANK_OK it does nothing: TRY(error_prefix(parse_count(...), error, "--row: ")). */
emribank_status error_prefix(emribank_status status, emribank_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds to the string in text[size] as much as fits. */
void text_append(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The start of a user's text, fit to stand in a one-line message: FAIL(..., "'%s'", SHOWN(text)) */
#define SHOWN_BYTES 72
const char *shown(const char *text, char out[SHOWN_BYTES]);
#define SHOWN(text) shown(text, (char[SHOWN_BYTES]){0})

/* The fewest insertions, deletions, changes and swaps between the first 63 letters of each. */
size_t edit_distance(const char *a, const char *b);

/* The one of `names`, which end with NULL, that is the fewest edits from `word`. */
const char *nearest_name(const char *word, const char *const *names);

#endif
