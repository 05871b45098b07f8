/* The match from inside: its workspace, and the match of any two chirps. */
#ifndef SIGNAL_MATCH_H
#define SIGNAL_MATCH_H

#include "signal/peak.h"
#include <emribank/match.h>
#include <stdbool.h>

typedef struct {
    size_t count, capacity;
    overlap_panel *panels;
} panel_list;

typedef struct far_workspace far_workspace;

struct emribank_matcher {
    const emribank_noise *noise;
    emribank_simd simd;
    const overlap_kernels *kernels;
    bool is_holding;
    chirp held, other;
    panel_list survey;  /* follows the amplitudes and the noise */
    panel_list refined; /* a finer division of the same band */
    far_workspace *far; /* NULL until a far pair comes */
};

typedef struct {
    double low, high;
} interval;

/* As emribank_match_held, for the stretches in use of two chirps that the noise covers. */
emribank_status match_chirps(emribank_matcher *matcher, const chirp *a, const chirp *b,
                             double threshold, peak *match, emribank_error *error);

/* Appends the range from u_low to u_high to a list, in so many equal panels. */
emribank_status panels_append(const emribank_matcher *matcher, const chirp_pair *pair, double u_low,
                              double u_high, size_t pieces, panel_list *list,
                              emribank_error *error);

/* Into how many pieces a panel must be cut to follow the phase at every one of these shifts. */
double panel_pieces(const overlap_panel *panel, interval shifts);

/* How far |z| must stay below the sum of |g|, at any shift, because the phase bends. */
double panels_deficit(const panel_list *list);

/* The highest |z| over the shifts, however many turns the phase makes. The matcher's survey must be
 * filled. `norm` is the |z| of a match of 1. */
emribank_status match_far(emribank_matcher *matcher, const chirp_pair *pair, interval shifts,
                          double norm, peak *best, emribank_error *error);

void far_workspace_free(far_workspace *work);

#endif
