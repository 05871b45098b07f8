/* Cutting a space into cells that are covered independently.
 *
 * A template's region is a needle that can run across the whole box, and a cut through many needles
 * wastes templates. So cells are slabs between surfaces of equal "level": a sum of a template's
 * traits, weighted to change as little as can be along the needles. Very large covers are also cut
 * across whichever parameter the needles span least. The plan depends on the request alone. */
#ifndef TASK_COVER_PLAN_H
#define TASK_COVER_PLAN_H

#include "task/cover/survey.h"

typedef struct {
    unit_box box;
    int pivot; /* a parameter that changes templates much; the box spans all of it */
    double weights[TRAITS];
    double low_level, high_level; /* infinite at the ends */
    double level_step;            /* across one radius along the pivot */
    double level_reach;           /* the most that a template's region spans */
    double pivot_length;          /* of the pivot's whole range, in radii */
    double thickness;             /* of the cell along the pivot, likewise */
    double needle[SPACE_AXES];    /* the share of each side that a template's region spans */
    unit_point centre;
    double tilt[SPACE_AXES]; /* the slopes of ln(templates per volume) */
    double templates;        /* expected */
    uint64_t seed;
} cover_cell;

double cell_level(const cover_cell *cell, const double traits[TRAITS]);

/* The templates per volume at a point, over those at the cell's centre; a rough fit. */
double cell_density(const cover_cell *cell, const unit_point *point);

/* Start one from {0}. */
typedef struct {
    cover_cell *cells;
    size_t count, capacity;
} cover_plan;

/* A cell of this many templates takes a second or two, and some 150 MB. */
#define CELL_TEMPLATES 8000

emribank_status plan_build(cover_plan *plan, const cover_space *space, double cell_templates,
                           emribank_error *error);
void plan_free(cover_plan *plan);

#endif
