/* One mode of an inspiral as a function of u, the logarithm of that mode's own frequency.
 *
 * Its stationary-phase spectrum has the phase 2 pi f time - phase, and the power
 * amplitude^2 rate du, with rate = d time / du. */
#ifndef SIGNAL_CHIRP_H
#define SIGNAL_CHIRP_H

#include <emribank/inspiral.h>

typedef struct {
    double time, phase, rate, amplitude;
} chirp_term;

typedef struct {
    double u_low, u_high;     /* the stretch in use, which may be less than the series span */
    double u_middle, x_per_u; /* the series are in x = (u - u_middle) x_per_u */
    double widest_panel;      /* in u, over which one Gauss-Legendre rule integrates the power */
    size_t terms, amplitude_terms;
    chirp_term series[EMRIBANK_MAX_TERMS];
} chirp;

/* Refuses a template that has no inspiral, or that is not filled in. */
emribank_status chirp_check(const emribank_template *inspiral, emribank_error *error);

/* The whole of a checked template's mode of order m, with the amplitude of its (2,2) mode. */
void chirp_set(chirp *mode, const emribank_template *inspiral, int m);

/* Replaces the amplitude of a whole chirp, made from a template of this model and binary, with that
 * of the mode (l, m). */
emribank_status chirp_take_amplitude(chirp *mode, const emribank_model *model,
                                     const emribank_binary *binary, int l, int m,
                                     emribank_error *error);

/* The series at u. */
chirp_term chirp_at(const chirp *mode, double u);

#endif
