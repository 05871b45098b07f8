/* The overlap of two chirps, z(s) = sum of g exp(-i omega s), over Gauss-Legendre panels in ln f.
 *
 * g is a's spectrum times the conjugate of b's over the noise, and s the time by which b is put
 * back. The phase of g changes with omega at the rate `delay`, a's time less b's, so the sum
 * gathers where s is near the delay. */
#ifndef SIGNAL_OVERLAP_H
#define SIGNAL_OVERLAP_H

#include "numeric/gauss.h"
#include "numeric/simd.h"
#include "signal/chirp.h"
#include "signal/noise.h"

typedef struct {
    const emribank_noise *noise;
    const chirp *a, *b;
    double f_origin_hz; /* omega is 2 pi (f - f_origin) */
} chirp_pair;

typedef struct {
    _Alignas(SIMD_ALIGNMENT) double omega[GAUSS_NODES];
    double real[GAUSS_NODES], imaginary[GAUSS_NODES]; /* g, with the rule's weight */
    double density[GAUSS_NODES];                      /* |g| per unit of omega */
    double curvature[GAUSS_NODES];                    /* d delay / d omega */
    double u_low, u_high;
    double delay_low, delay_high;
    double power_a, power_b;
    double moment[3]; /* the sums of |g| omega^k */
} overlap_panel;

/* A complex function and its first two derivatives. */
typedef struct {
    double real[3], imaginary[3];
} complex_jet;

enum { MAX_SCAN_POINTS = 256 };

typedef struct {
    /* Fills the panel from u_low to u_high.  */
    void (*sample)(const chirp_pair *pair, double u_low, double u_high, overlap_panel *panel);
    /* The power of one chirp over the noise on such a panel. */
    double (*power)(const emribank_noise *noise, const chirp *mode, double u_low, double u_high);
    /* |z| at up to MAX_SCAN_POINTS equally spaced shifts, from one panel or more. */
    void (*scan)(const overlap_panel *panels, size_t count, double first_s, double step_s,
                 size_t points, double *magnitude);
    complex_jet (*jet)(const overlap_panel *panels, size_t count, double shift_s);
} overlap_kernels;

SIMD_DECLARE(const overlap_kernels, overlap);

#endif
