/* Tables as CSV, with numbers that read back exactly. main checks standard output at the end. */
#ifndef CLI_CSV_H
#define CLI_CSV_H

#include <stddef.h>
#include <stdio.h>

/* One whole line of numbers. */
void csv_row(FILE *out, const double *values, size_t count);

/* One field, without a separator. Text is quoted where it needs to be. */
void csv_number(FILE *out, double value);
void csv_text(FILE *out, const char *text);

#endif
