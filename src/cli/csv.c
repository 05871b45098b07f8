#include "cli/csv.h"

#include "job/number.h"
#include <math.h>
#include <string.h>

void csv_number(FILE *out, double value) {
    char text[NUMBER_TEXT_BYTES];
    if (isfinite(value))
        fputs(format_number(value, text), out);
    else
        fputs(isnan(value) ? "nan" : value > 0 ? "inf" : "-inf", out);
}

void csv_row(FILE *out, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            fputc(',', out);
        csv_number(out, values[i]);
    }
    fputc('\n', out);
}

void csv_text(FILE *out, const char *text) {
    /* A spreadsheet would take these for the start of a formula. */
    bool looks_active = text[0] && strchr("=+-@\t\r", text[0]);
    if (!looks_active && !strpbrk(text, ",\"\r\n")) {
        fputs(text, out);
        return;
    }
    fputs(looks_active ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}
