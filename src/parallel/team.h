/* The ranks of a run. Before team_start, this process is a team of one.
 *
 * A function that is called collective must be called by every rank, and gives all the same status.
 * Follow any step that can fail on one rank alone with team_agree. */
#ifndef PARALLEL_TEAM_H
#define PARALLEL_TEAM_H

#include "numeric/error.h"
#include <mpi.h>
#include <stdbool.h>

emribank_status team_start(emribank_error *error);
void team_end(void);

int team_rank(void);
int team_size(void);
bool team_is_root(void);

/* Collective. If any rank has failed, all get the status and message of the lowest such rank. */
emribank_status team_agree(emribank_status status, emribank_error *error);

/* Evaluates a call on every rank, or on the root alone, and returns from the calling function on
 * every rank if it failed on any. */
#define TRY_ALL(call, error) TRY(team_verdict(call, error))
#define TRY_ROOT(call, error) TRY_ALL(team_is_root() ? (call) : EMRIBANK_OK, error)

/* team_agree, in a form from which static analysis sees that a failure stays one. */
static inline emribank_status team_verdict(emribank_status status, emribank_error *error) {
    emribank_status agreed = team_agree(status, error);
    return agreed == EMRIBANK_OK ? status : agreed;
}

/* Takes the result of any MPI call on MPI_COMM_WORLD. A failure there leaves no way to agree, so it
 * prints the cause and the rank, and ends every rank with status 1. */
void team_check(int mpi_result);

/* Collective, and in place. */
void team_broadcast(void *data, size_t bytes);
void team_sum(uint64_t *values, size_t count);
void team_least(uint64_t *values, size_t count);
void team_union(uint64_t *bits, size_t words);
void team_greatest(double *values, size_t count);
bool team_any(bool value);

/* Collective. The sum modulo 2^64. */
uint64_t team_sum_hashes(uint64_t hash);

/* Collective. `all` gets `bytes` from each rank, in their order. */
void team_gather(const void *mine, size_t bytes, void *all);

/* Collective. Gives the other ranks a copy of the root's text, which each frees. */
emribank_status team_broadcast_text(char **text, emribank_error *error);

/* Where part `index` of `parts` even parts of `total` begins; part `parts` gives the total. */
uint64_t share_start(uint64_t total, uint64_t index, uint64_t parts);

#endif
