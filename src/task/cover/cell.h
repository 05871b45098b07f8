/* Covering one cell. The result depends on the request, the cell and the existing bank alone. */
#ifndef TASK_COVER_CELL_H
#define TASK_COVER_CELL_H

#include "task/cover/relax.h"

/* A template of the bank that a cover starts from. */
typedef struct {
    emribank_binary binary;
    double traits[TRAITS];
} existing_template;

/* Start one from {0} with `space` and the existing templates. Its memory serves cell after cell. */
typedef struct {
    const cover_space *space;
    const existing_template *existing;
    size_t existing_count;
    signal_crowd crowd;
    site_arrangement arrangement;
    template_set templates;
    /* The new templates of the last cell, sorted and distinct. */
    emribank_binary *placed;
    size_t placed_count;
} cell_placer;

emribank_status place_cell(cell_placer *placer, const cover_cell *cell, emribank_error *error);
void placer_free(cell_placer *placer);

#endif
