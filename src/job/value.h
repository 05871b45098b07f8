/* Numbers, quantities with units, lists and choices, as people type them in a job file or on the
 * command line.
 *
 * Each function reads the whole of `text`, ignoring blanks and quotes round it. A failure is
 * EMRIBANK_INVALID, with a message that quotes the text and gives the cause; the caller adds where
 * it stood with error_prefix. No result is NaN or infinite. */
#ifndef JOB_VALUE_H
#define JOB_VALUE_H

#include <emribank/base.h>
#include <stdbool.h>

/* Results are in the first unit of each kind, which is also that of a bare number. */
typedef enum {
    UNIT_NONE,
    UNIT_TIME,      /* s, min, h, d, week, month, yr */
    UNIT_FREQUENCY, /* Hz, mHz, uHz */
    UNIT_MASS,      /* Msun */
    UNIT_ANGLE,     /* rad, mrad, deg */
    UNIT_DISTANCE   /* Gpc, Mpc, kpc, pc */
} unit_kind;

emribank_status parse_quantity(const char *text, unit_kind kind, double *value,
                               emribank_error *error);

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

/* on, yes, true or 1; off, no, false or 0. */
emribank_status parse_switch(const char *text, bool *value, emribank_error *error);

typedef struct {
    int l, m;
} mode_index;

/* Distinct modes with 2 <= l and 1 <= m <= l, as `22, 33` or `(2,2), (10,10)`. */
emribank_status parse_modes(const char *text, size_t most, mode_index *modes, size_t *count,
                            emribank_error *error);

/* The one of `names`, which end with NULL, that is the fewest edits from `word`. */
const char *nearest_name(const char *word, const char *const *names);

/* The shortest text that reads back as exactly `value`. Returns `text`. */
#define NUMBER_TEXT_BYTES 32
char *format_number(double value, char text[NUMBER_TEXT_BYTES]);

/* Puts text before the message in `error`, which may be NULL, and returns `status`. With
 * EMRIBANK_OK it does nothing: TRY(error_prefix(parse_count(...), error, "--row: ")). */
emribank_status error_prefix(emribank_status status, emribank_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
