/* The loudest rows of a search. Ties go to the lower row, so the list is the same on any ranks. */
#ifndef TASK_CANDIDATES_H
#define TASK_CANDIDATES_H

#include <emribank/base.h>

enum { MAX_CANDIDATES = 1000 };

typedef struct {
    uint64_t row;
    double snr, end_time_s, parameters[4];
} candidate;

/* The loudest first. */
typedef struct {
    size_t count, most;
    candidate loudest[MAX_CANDIDATES];
} candidate_list;

/* A row whose SNR is NaN is passed over. */
void candidates_consider(candidate_list *list, const candidate *found);

/* Collective. Gives every rank the loudest of all their lists. */
emribank_status candidates_combine(candidate_list *list, emribank_error *error);

#endif
