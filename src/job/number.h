/* The spelling of numbers, shared by values and tables. Text has been through make_plain. */
#ifndef JOB_NUMBER_H
#define JOB_NUMBER_H

#include <stdbool.h>

/* Reads a decimal number, perhaps with Fortran's d or with _ between digits. Returns what follows
 * it, or NULL if there is none. A number beyond the range of doubles is infinite. */
const char *scan_number(const char *text, double *value);

/* What the spelling of a number shows of its writer's decimal mark. The mark of a doubtful one,
 * such as 1.500 or 1,500, might also separate thousands; it is read as a decimal mark. */
typedef enum {
    MARK_NONE,
    MARK_POINT,
    MARK_COMMA,
    MARK_DOUBTFUL_POINT,
    MARK_DOUBTFUL_COMMA,
    MARK_KINDS
} decimal_mark;

/* Reads the whole of `text` as a number with either decimal mark, and perhaps grouped digits. */
bool read_local_number(const char *text, double *value, decimal_mark *mark);

/* Whether `text` spells NaN or infinity. */
bool names_not_finite(const char *text);

/* The shortest of 15, 16 and 17 digits that reads back as exactly `value`. Returns `text`. */
#define NUMBER_TEXT_BYTES 32
char *format_number(double value, char text[NUMBER_TEXT_BYTES]);

#endif
