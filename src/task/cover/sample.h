/* Trial signals, spread evenly over a cell and over the faces of the box that it touches.
 *
 * They lie on lines along the pivot, because it takes some templates to find where a line enters
 * and leaves the cell. */
#ifndef TASK_COVER_SAMPLE_H
#define TASK_COVER_SAMPLE_H

#include "task/cover/plan.h"

/* Start one from {0}, with `set` from space_set. */
typedef struct {
    template_set set;
    float *weight; /* the volume of parameters that each stands for; 0 on a face */
    size_t weight_capacity;
} cell_sample;

/* Appends about `count` signals; fewer if the cell is all but empty. */
emribank_status sample_draw(cell_sample *sample, const cover_space *space, const cover_cell *cell,
                            uint64_t seed, size_t count, emribank_error *error);
void sample_free(cell_sample *sample);

#endif
