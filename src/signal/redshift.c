/* Sources at a redshift, in the flat universe of Planck 2018 (arXiv:1807.06209). */
#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include <emribank/waveform.h>
#include <math.h>

static const double hubble_distance_gpc = EMRIBANK_LIGHT_M_PER_S / 67.66e6;
static const double omega_matter = 0.3111;

/* The integral of dz / E(z), by a Chebyshev series in ln(1 + z). */
static double comoving_distance_gpc(double redshift) {
    enum { NODES = 40 };
    double half = log1p(redshift) / 2, values[NODES], c[NODES], integral = 0;
    for (size_t j = 0; j < NODES; j++) {
        double stretch = exp(half * (1 + chebyshev_node(NODES, j)));
        values[j] = stretch / sqrt(omega_matter * pow(stretch, 3) + 1 - omega_matter);
    }
    chebyshev_fit(NODES, values, c);
    for (int k = 0; k < NODES; k += 2)
        integral += 2 * c[k] / (1 - k * k);
    return hubble_distance_gpc * half * integral;
}

emribank_status emribank_redshift(double redshift, emribank_binary *binary, double *distance_gpc,
                                  emribank_error *error) {
    if (!(redshift >= 0 && redshift <= EMRIBANK_MAX_REDSHIFT))
        return FAIL(error, EMRIBANK_INVALID, "the redshift must be from 0 to %d, not %g",
                    EMRIBANK_MAX_REDSHIFT, redshift);
    if (binary) {
        binary->m1 *= 1 + redshift;
        binary->m2 *= 1 + redshift;
    }
    if (distance_gpc)
        *distance_gpc = (1 + redshift) * comoving_distance_gpc(redshift);
    return EMRIBANK_OK;
}
