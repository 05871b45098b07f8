/* The template of a set that matches a signal best. Bounds on the match pass over most templates,
 * and exact matches decide among the rest. */
#ifndef TASK_NEIGHBOURS_BEST_H
#define TASK_NEIGHBOURS_BEST_H

#include "task/neighbours/tree.h"
#include <emribank/match.h>

typedef struct {
    double match;
    int64_t member; /* -1, with a match of 0, if no band meets the signal's */
} best_template;

typedef struct best_finder best_finder;

/* The set and the noise must outlive the finder. An exhaustive one uses no bounds. */
emribank_status finder_new(const template_set *templates, const emribank_noise *noise,
                           bool is_exhaustive, best_finder **finder, emribank_error *error);
void finder_free(best_finder *finder);

emribank_status finder_search(best_finder *finder, const template_set *signals, size_t signal,
                              best_template *best, emribank_error *error);

#endif
