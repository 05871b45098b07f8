/* Spherical harmonics of spin weight -2. */
#ifndef SIGNAL_SPIN_HARMONIC_H
#define SIGNAL_SPIN_HARMONIC_H

/* Y(-2)_lm(theta, 0), for 2 <= l and |m| <= l, with unit norm over the sphere. */
double spin_harmonic(int l, int m, double theta);

#endif
