/* The inspirals of a dephasing scan. Each row gets series as long as it needs, and runs as far as
 * it must, so that no row depends on the others. */
#ifndef SIGNAL_TRACKS_H
#define SIGNAL_TRACKS_H

#include <emribank/inspiral.h>

typedef struct track_block track_block;

/* Start one from {0}. */
typedef struct {
    size_t count, capacity;
    emribank_template *rows;
    track_block *blocks; /* hold the series, and are reused after tracks_start */
    struct track_wish *wishes;
} track_set;

/* Forgets all inspirals, and takes these binaries. q2 may be NULL. */
emribank_status tracks_start(track_set *set, size_t count, const double *m1, const double *m2,
                             const double *q1, const double *q2, emribank_error *error);

/* Likewise takes the binaries of another set, with other second spins unless q2 is NULL. */
emribank_status tracks_start_like(track_set *set, const track_set *other, const double *q2,
                                  emribank_error *error);

/* Gives every row its template in the generator's band. */
emribank_status tracks_generate(track_set *set, emribank_generator *generator,
                                emribank_error *error);

/* Starts every row at the f_lower of its guide, and runs it for duration_s[row] or to its ISCO. The
 * generator's band must have an infinite duration. If `guides` is the set itself, made with
 * f_max_hz, the rows that are long enough stay as they are. */
emribank_status tracks_follow(track_set *set, emribank_generator *generator,
                              const track_set *guides, double f_max_hz, const double *duration_s,
                              emribank_error *error);

void tracks_free(track_set *set);

#endif
