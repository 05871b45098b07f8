/* The state of a dephasing scan, which dephaser.c fills and dephaser_modes.c reads. */
#ifndef SIGNAL_DEPHASER_H
#define SIGNAL_DEPHASER_H

#include "signal/drift.h"
#include "signal/tracks.h"
#include <emribank/match.h>
#include <stdbool.h>

typedef struct {
    const emribank_model *model;
    emribank_generator *follower; /* of inspirals from a given frequency */
} contender;

struct emribank_dephaser {
    emribank_dephasing_options options; /* with its own times */
    emribank_band band;
    emribank_simd simd;
    double last_time_s;
    emribank_generator *generator; /* of the reference templates */
    contender reference, *models;
    size_t model_count;
    emribank_matcher *matcher; /* NULL without a noise */

    /* The rows in hand. */
    bool is_started;
    track_set reference_tracks, model_tracks;
    size_t capacity;
    double *numbers; /* holds the arrays below */
    double *horizon_s, *needed_s;
    drift_request request;
};

/* Fills one mode's results but the time to the threshold, for the model last sampled. */
emribank_status dephaser_fill_mode(const emribank_dephaser *dephaser, const emribank_model *model,
                                   const emribank_dephasing *mode, emribank_error *error);

/* Widens a band to the frequencies of the (2,2) mode that the mismatches of the model last compared
 * need. emribank_dephase with no modes is enough for that. */
void dephaser_widen_band(const emribank_dephaser *dephaser, double *f_low_hz, double *f_high_hz);

#endif
