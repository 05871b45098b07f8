/* Arranging as few templates as will cover a crowd of trial signals.
 *
 * Templates are seeded on signals, too far apart to cover them. Each then moves towards the worst
 * of the signals that are nearest to it, as in Lloyd's method, which settles them into a near
 * lattice that follows edges and keeps to the middle of thin directions. Between rounds of that,
 * holes get a template and idle templates are removed. All of it happens in the templates' charts,
 * and generates no waveform. */
#ifndef TASK_COVER_RELAX_H
#define TASK_COVER_RELAX_H

#include "task/cover/crowd.h"

/* Where a template should be: at `offset` radii from the origin of a chart. */
typedef struct {
    chart map;
    float offset[CHART_AXES];
    uint32_t anchor; /* the signal nearest to it */
    size_t first_link, link_count;
} template_site;

/* Start one from {0}. */
typedef struct {
    template_site *sites;
    size_t count, capacity;
    link_list links;
    struct seat *seats;
    struct site_tally *tallies;
} site_arrangement;

/* Seeds sites for the signals that have no settled template near. */
emribank_status relax_seed(site_arrangement *arrangement, const signal_crowd *crowd,
                           emribank_error *error);

/* Moves, adds and removes sites until about the share `missed` of fresh signals is not covered. */
emribank_status relax_sites(site_arrangement *arrangement, const signal_crowd *crowd, double missed,
                            emribank_error *error);
void relax_free(site_arrangement *arrangement);

#endif
