/* One parameter of a space: the values of a grid, or the range of a cover. */
#ifndef JOB_AXIS_H
#define JOB_AXIS_H

#include "job/value.h"
#include <stdio.h>

typedef enum { AXIS_LIST, AXIS_LINSPACE, AXIS_GEOMSPACE, AXIS_RANGE } axis_kind;

typedef struct {
    axis_kind kind;
    uint64_t count;     /* of distinct values; 2, its ends, for a range */
    double low, high;   /* the least and the greatest value, equal if there is only one */
    double first, last; /* as written */
    double *values;     /* of a list */
} axis;

/* Reads `1, 2, 3`, `linspace(a, b, n)`, `geomspace(a, b, n)` or `a .. b`. */
emribank_status axis_parse(const char *text, unit_kind unit, axis *result, emribank_error *error);
void axis_free(axis *owned);

double axis_value(const axis *values, uint64_t index);

/* Writes text that axis_parse reads back as the same axis. */
void axis_write(const axis *values, FILE *out);

#endif
