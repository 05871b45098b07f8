/* The Teukolsky equation, solved for a test body on a circular equatorial orbit of a Kerr hole.
 *
 * G = c = m1 = 1. r is the Boyer-Lindquist radius, and q1 < 0 is a retrograde orbit. Fluxes are
 * over (m2/m1)^2 with +m and -m summed; the flux into the horizon is negative where the hole's
 * rotation feeds the orbit. */
#ifndef EMRIBANK_TEUKOLSKY_H
#define EMRIBANK_TEUKOLSKY_H

#include "base.h"

#define EMRIBANK_TEUKOLSKY_MAX_R 1e9
#define EMRIBANK_TEUKOLSKY_MAX_L 300
#define EMRIBANK_TEUKOLSKY_MIN_TOLERANCE 1e-14

typedef struct {
    size_t size;
    double infinity, horizon;
    double error; /* the estimated relative error of either flux from the modes left out */
    int lmax;     /* modes above this l are within that error */
} emribank_teukolsky_flux;
#define EMRIBANK_TEUKOLSKY_FLUX_INIT \
    { sizeof(emribank_teukolsky_flux), 0, 0, 0, 0 }

/* Sums modes until both fluxes meet the relative tolerance. The orbit may lie inside the ISCO, but
 * close to the light ring no sum converges. */
EMRIBANK_API emribank_status emribank_teukolsky_orbit(double q1, double r, double tolerance,
                                                      emribank_teukolsky_flux *flux,
                                                      emribank_error *error);

typedef enum { EMRIBANK_SPHEROIDAL = 0, EMRIBANK_SPHERICAL = 1 } emribank_harmonics;

/* With the body at phi = omega t, and harmonics S of spin weight -2 and +2 that have unit norm,
 *
 *     h+ - i hx = (m2 / R) sum of strain exp(-i m omega (t - r*)) S(-2)_lm          far away,
 *     psi_0 = (m2 / Delta^2) sum of psi0 exp(-i m omega t - i p r*) S(+2)_lm        at the horizon,
 *
 * where p = m (omega - omega_horizon). Both amplitudes are pairs (real, imaginary). */
typedef struct {
    int l, m;
    double infinity, horizon;
    double strain[2], psi0[2];
} emribank_teukolsky_mode;

/* How many modes have 2 <= l <= lmax and 1 <= m <= l, and where one of them lies: l runs slowest.
 */
#define EMRIBANK_TEUKOLSKY_MODE_COUNT(lmax) (((lmax) + 2) * ((lmax)-1) / 2)
#define EMRIBANK_TEUKOLSKY_MODE_INDEX(l, m) ((l) * ((l)-1) / 2 + (m)-2)

/* Fills every mode up to lmax. A spherical mode is a sum of spheroidal ones, so its error is about
 * 1e-15 of the largest amplitude with the same m. */
EMRIBANK_API emribank_status emribank_teukolsky_modes(double q1, double r,
                                                      emribank_harmonics harmonics, int lmax,
                                                      emribank_teukolsky_mode *modes,
                                                      emribank_error *error);

#endif
