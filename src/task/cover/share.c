/* Cells are of about equal cost, so each rank takes every n-th. Ranks do not wait for each other
 * between cells: they learn of progress, failures and stops by a sum that runs in the background.
 */
#include "task/cover/share.h"

#include "parallel/run.h"
#include <inttypes.h>
#include <stdlib.h>

enum { VOTE_DONE, VOTE_HALT, VOTES };

typedef struct {
    const cover_plan *plan;
    cell_placer *placer;
    cell_shelf *shelf;
    uint64_t *counts;
    bool *is_done; /* by this rank's turn */
    size_t turn, turns;
    uint64_t done;
    emribank_status status;
} cell_worker;

static size_t cell_of_turn(size_t turn) {
    return turn * (size_t)team_size() + (size_t)team_rank();
}

static void find_shelved(cell_worker *work) {
    for (size_t turn = 0; turn < work->turns; turn++) {
        work->is_done[turn] = shelf_load(work->shelf, cell_of_turn(turn), NULL) == EMRIBANK_OK;
        if (work->is_done[turn])
            work->counts[cell_of_turn(turn)] = work->shelf->count;
        work->done += work->is_done[turn];
    }
}

static bool must_halt(const cell_worker *work) {
    return work->status != EMRIBANK_OK || stop_requested();
}

static emribank_status place_next(cell_worker *work, emribank_error *error) {
    while (work->is_done[work->turn])
        work->turn++;
    size_t cell = cell_of_turn(work->turn);
    cell_placer *placer = work->placer;
    TRY(place_cell(placer, &work->plan->cells[cell], error));
    TRY(shelf_store(work->shelf, cell, placer->placed, placer->placed_count, error));
    work->counts[cell] = placer->placed_count;
    work->is_done[work->turn] = true;
    work->done++;
    return EMRIBANK_OK;
}

/* Works until the vote is in, and for one cell at least. */
static void work_and_vote(cell_worker *work, uint64_t votes[VOTES], emribank_error *error) {
    uint64_t own[VOTES] = {[VOTE_DONE] = work->done, [VOTE_HALT] = must_halt(work)};
    MPI_Request request;
    team_check(MPI_Iallreduce(own, votes, VOTES, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD, &request));
    for (int is_in = 0; !is_in && work->done < work->turns && !must_halt(work);) {
        work->status = place_next(work, error);
        team_check(MPI_Test(&request, &is_in, MPI_STATUS_IGNORE));
    }
    team_check(MPI_Wait(&request, MPI_STATUS_IGNORE));
}

static emribank_status work_through(cell_worker *work, emribank_error *error) {
    uint64_t total = work->plan->count, votes[VOTES] = {0};
    find_shelved(work);
    uint64_t done = work->done;
    team_sum(&done, 1);
    if (done > 0)
        report("resuming from %" PRIu64 " of %" PRIu64 " cells in %s", done, total,
               work->shelf->folder);
    progress_meter meter = progress_start("placing", "cells", done, total);
    while (votes[VOTE_DONE] < total && !votes[VOTE_HALT]) {
        work_and_vote(work, votes, error);
        progress_update(&meter, votes[VOTE_DONE]);
    }
    progress_end();
    done = work->done;
    team_sum(&done, 1);
    emribank_status status = agree_or_stop(work->status, error);
    if (status == EMRIBANK_OK || status == EMRIBANK_INVALID)
        return status;
    emribank_error cause = *error;
    return FAIL(error, status, "%s; %" PRIu64 " of %" PRIu64 " cells are kept in %s", cause.message,
                done, total, work->shelf->folder);
}

emribank_status place_cells(const cover_plan *plan, cell_placer *placer, cell_shelf *shelf,
                            uint64_t *counts, emribank_error *error) {
    size_t ranks = (size_t)team_size();
    cell_worker work = {.plan = plan, .placer = placer, .shelf = shelf, .counts = counts};
    work.turns = (plan->count + ranks - 1 - (size_t)team_rank()) / ranks;
    work.is_done = calloc(work.turns + 1, sizeof *work.is_done);
    emribank_status status =
        team_verdict(work.is_done ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    if (status == EMRIBANK_OK)
        status = work_through(&work, error);
    free(work.is_done);
    if (status == EMRIBANK_OK)
        team_sum(counts, plan->count);
    return status;
}
