/* Searching data with every template of a bank. */
#ifndef TASK_SEARCH_H
#define TASK_SEARCH_H

#include "parallel/run.h"
#include "task/search/candidates.h"
#include "task/search/strain.h"

typedef struct {
    const char *bank;
    strain_source data;
    bool noise_is_given; /* if not, a curve that the data record replaces `noise` */
    noise_spec noise;
    bool has_sky, keep_flagged;
    double sky_theta, sky_phi;
} search_options;

/* Collective. Fills every rank's list with up to its `most` rows. */
emribank_status search_run(run_state *run, const search_options *options,
                           candidate_list *candidates, emribank_error *error);

#endif
