/* The match of two templates: the overlap of their (2,2) stationary-phase spectra, each zero
 * outside its own band and normalised there, maximised over a shift in time and in phase.
 *
 * It chooses its own resolution, and is good to 1e-4 for near and far pairs alike. The templates
 * may come from different models and have series of different lengths. */
#ifndef EMRIBANK_MATCH_H
#define EMRIBANK_MATCH_H

#include "noise.h"

/* Scratch space, which grows to what the pairs need and is then reused. */
typedef struct emribank_matcher emribank_matcher;

/* The noise must outlive the matcher. */
EMRIBANK_API emribank_status emribank_matcher_new(const emribank_noise *noise,
                                                  emribank_matcher **matcher,
                                                  emribank_error *error);
EMRIBANK_API void emribank_matcher_free(emribank_matcher *matcher);

/* b fits a best when it ends `time_shift_s` after a does; the pointer may be NULL. Bands that do
 * not meet give a match and a shift of 0. A template without an inspiral is an error, and so is one
 * that the noise does not cover. */
EMRIBANK_API emribank_status emribank_match(emribank_matcher *matcher, const emribank_template *a,
                                            const emribank_template *b, double *match,
                                            double *time_shift_s, emribank_error *error);

/* One template against many. The matcher keeps its own copy of `a` until the next call of this
 * function or of emribank_match. */
EMRIBANK_API emribank_status emribank_matcher_hold(emribank_matcher *matcher,
                                                   const emribank_template *a,
                                                   emribank_error *error);

/* The match of the held template with b, where that reaches `threshold`. Where it does not, the
 * call may stop as soon as it has shown so: *match is then an upper bound, itself below the
 * threshold, and the shift is NaN. This makes far pairs as cheap as near ones for thresholds of
 * about 0.5 and more. A threshold of 0 always gives the match. */
EMRIBANK_API emribank_status emribank_match_held(emribank_matcher *matcher,
                                                 const emribank_template *b, double threshold,
                                                 double *match, double *time_shift_s,
                                                 emribank_error *error);

#endif
