/* Trial signals, indexed, with the nearest of the templates that are already settled.
 *
 * Losses here are in units of that at the minimal match, so a signal is covered at 1 or less. */
#ifndef TASK_COVER_CROWD_H
#define TASK_COVER_CROWD_H

#include "task/cover/sample.h"
#include "task/neighbours/tree.h"
#include <math.h>

/* A signal above this loss always gets a template. At a minimal match of 0.97 it is 0.955. */
#define HOLE_LOSS 1.5F

typedef struct {
    float loss; /* infinite if no template is near */
    uint32_t member;
} nearest_template;

/* A signal as one template sees it. */
typedef struct {
    float at[CHART_AXES];
    uint32_t signal;
} crowd_link;

typedef struct {
    crowd_link *links;
    size_t count, capacity;
} link_list;

/* Start one from {0}, with `space` and sample.set. */
typedef struct {
    const cover_space *space;
    cell_sample sample;
    size_t guides;
    template_tree tree;
    nearest_template *nearest;
    link_list scratch;
} signal_crowd;

/* Draws fresh signals, none of which has a template yet: first guides, which templates may be
 * fitted to, and then witnesses, which tell how well that serves other signals. */
emribank_status crowd_draw(signal_crowd *crowd, const cover_cell *cell, uint64_t seed,
                           size_t guides, size_t witnesses, emribank_error *error);
void crowd_free(signal_crowd *crowd);

/* Makes the chart of a template, and appends the signals whose loss is within `reach`. */
emribank_status crowd_gather(const signal_crowd *crowd, const template_set *set, size_t index,
                             double reach, chart *map, link_list *list, emribank_error *error);

/* Gives each signal the nearest member of a set. */
emribank_status crowd_settle(signal_crowd *crowd, const template_set *set, emribank_error *error);

/* The loss of a link when its template has moved by `offset`. */
static inline float link_loss(const crowd_link *link, const float offset[CHART_AXES]) {
    float square = 0;
#pragma GCC unroll 8
    for (int k = 0; k < AXIS_LOWER; k++)
        square += (link->at[k] - offset[k]) * (link->at[k] - offset[k]);
    return square + (fabsf(link->at[AXIS_LOWER] - offset[AXIS_LOWER]) +
                     fabsf(link->at[AXIS_FINAL] - offset[AXIS_FINAL]));
}

#define NO_OFFSET ((const float[CHART_AXES]){0})

#endif
