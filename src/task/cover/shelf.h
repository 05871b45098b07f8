/* The finished cells of a cover, one small file each in the folder FILE.cells. A stopped run
 * resumes from them, and every rank reads the bank's points from them. */
#ifndef TASK_COVER_SHELF_H
#define TASK_COVER_SHELF_H

#include "parallel/run.h"
#include <emribank/model.h>

/* Start one from {0}. */
typedef struct {
    char folder[OUTPUT_PATH_BYTES];
    uint64_t identity;
    /* The cell last loaded. */
    uint64_t cell;
    bool is_loaded;
    emribank_binary *binaries;
    size_t count;
} cell_shelf;

/* Collective. Makes the folder, or under --resume accepts one of the same identity. */
emribank_status shelf_open(cell_shelf *shelf, const run_state *run, uint64_t identity,
                           emribank_error *error);

emribank_status shelf_store(const cell_shelf *shelf, uint64_t cell, const emribank_binary *binaries,
                            size_t count, emribank_error *error);

/* Fails for a cell that is missing or damaged. */
emribank_status shelf_load(cell_shelf *shelf, uint64_t cell, emribank_error *error);

/* Deletes the folder of a run, if there is one. */
void shelf_remove(const run_state *run);
void shelf_free(cell_shelf *shelf);

#endif
