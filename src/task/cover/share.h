/* Placing the cells of a plan across the ranks. */
#ifndef TASK_COVER_SHARE_H
#define TASK_COVER_SHARE_H

#include "task/cover/cell.h"
#include "task/cover/shelf.h"

/* Collective. Places and shelves every cell that is not on the shelf yet, and gives every rank the
 * number of templates in each. `counts` must start as zeros. */
emribank_status place_cells(const cover_plan *plan, cell_placer *placer, cell_shelf *shelf,
                            uint64_t *counts, emribank_error *error);

#endif
