/* The amplitudes and fluxes of a mode, from its homogeneous solutions and the body's stress. */
#ifndef TEUKOLSKY_SOURCE_H
#define TEUKOLSKY_SOURCE_H

#include "teukolsky/radial.h"

/* What the modes of one m share. */
typedef struct {
    const geodesic *orbit;
    int m;
    double omega, k;                        /* the mode's frequency, and K at the orbit */
    double complex to_strain, to_horizon;   /* constant factors of the two amplitudes */
    double complex to_psi0;                 /* psi0 over mode_amplitudes.horizon */
    double infinity_weight, horizon_weight; /* a flux over the square of its amplitude */
} mode_source;

/* `horizon` is psi0 without a factor that vanishes when the body corotates with the horizon. */
typedef struct {
    double complex strain, horizon;
} mode_amplitudes;

/* A spheroidal harmonic at the equator. */
typedef struct {
    int l;
    double lambda, value, slope;
} mode_harmonic;

void source_init(mode_source *source, const geodesic *orbit, int m);

mode_amplitudes source_amplitudes(const mode_source *source, const mode_harmonic *harmonic,
                                  const radial_solution *in, const radial_solution *up);

double source_infinity_flux(const mode_source *source, mode_amplitudes amplitudes);
double source_horizon_flux(const mode_source *source, mode_amplitudes amplitudes);

#endif
