/* Exact matches decide: fresh signals are tried against a cell's templates, and holes are filled.
 */
#ifndef TASK_COVER_HOLES_H
#define TASK_COVER_HOLES_H

#include "task/cover/crowd.h"

typedef struct {
    double missed; /* the share of the signals below the minimal match, before any filling */
    size_t added;
} hole_report;

/* The crowd must be freshly drawn. Signals that fall far below the minimal match become templates,
 * and so do as many others as it takes to leave at most the share `allowed` below it. */
emribank_status fill_holes(signal_crowd *crowd, template_set *templates, double allowed,
                           hole_report *result, emribank_error *error);

#endif
