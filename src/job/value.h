/* Quantities with units, counts, lists and choices, as people type them in a job file or on the
 * command line.
 *
 * Each function reads the whole of `text`, ignoring blanks and quotes round it. A failure is
 * EMRIBANK_INVALID, with a message that quotes the text and gives the cause; the caller adds where
 * it stood with error_prefix. No number is read as NaN or infinite. */
#ifndef JOB_VALUE_H
#define JOB_VALUE_H

#include "job/message.h"
#include "job/units.h"
#include <stdbool.h>

emribank_status parse_quantity(const char *text, unit_kind kind, double *value,
                               emribank_error *error);

/* The same for a limit of the band, which may be `none`: an infinite time, or a frequency of 0. */
emribank_status parse_limit(const char *text, unit_kind kind, double *value, emribank_error *error);

/* A whole number from `least` to `most`, which may be written as 1e6. */
emribank_status parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                            emribank_error *error);

/* One or more quantities, up to `most`. The caller frees *values. */
emribank_status parse_quantities(const char *text, unit_kind kind, size_t most, double **values,
                                 size_t *count, emribank_error *error);

/* The index of `text` among `choices`, which end with NULL, in any letter case and with - and _
 * alike. */
emribank_status parse_choice(const char *text, const char *const *choices, int *index,
                             emribank_error *error);

/* The same among the names of a function such as emribank_model_list. */
emribank_status parse_listed(const char *text, const char *(*list)(size_t), const char **name,
                             emribank_error *error);

/* Whether parse_choice would take `text` for `word`. */
bool is_word(const char *text, const char *word);

/* on, yes, true or 1; off, no, false or 0. */
emribank_status parse_switch(const char *text, bool *value, emribank_error *error);

#endif
