#include "task/search/candidates.h"

#include "numeric/error.h"
#include "parallel/team.h"
#include <math.h>
#include <stdlib.h>

static bool is_louder(const candidate *a, const candidate *b) {
    return a->snr > b->snr || (a->snr == b->snr && a->row < b->row);
}

void candidates_consider(candidate_list *list, const candidate *found) {
    if (isnan(found->snr))
        return;
    size_t place = list->count;
    list->count += list->count < list->most;
    for (; place > 0 && is_louder(found, &list->loudest[place - 1]); place--)
        if (place < list->most)
            list->loudest[place] = list->loudest[place - 1];
    if (place < list->most)
        list->loudest[place] = *found;
}

emribank_status candidates_combine(candidate_list *list, emribank_error *error) {
    size_t total = list->most * (size_t)team_size();
    candidate *all = calloc(total + 1, sizeof *all);
    emribank_status status = team_verdict(all ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    if (status == EMRIBANK_OK) {
        for (size_t i = list->count; i < list->most; i++)
            list->loudest[i].snr = NAN;
        team_gather(list->loudest, list->most * sizeof *all, all);
        list->count = 0;
        for (size_t i = 0; i < total; i++)
            candidates_consider(list, &all[i]);
    }
    free(all);
    return status;
}
