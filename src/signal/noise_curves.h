/* The built-in noise curves, as formulas. */
#ifndef SIGNAL_NOISE_CURVES_H
#define SIGNAL_NOISE_CURVES_H

#include <stddef.h>

#define NOISE_CURVE_LOW_HZ 1e-8
#define NOISE_CURVE_HIGH_HZ 1e5
#define TWO_CHANNEL_FACTOR 0.3

/* The fit to the Galaxy's unresolved binaries after some years of observation. */
typedef struct {
    double alpha, beta, kappa, gamma, knee_hz;
} confusion_fit;

typedef struct {
    const char *name;
    double (*psd)(const confusion_fit *galaxy, double f_hz);
    const confusion_fit *galaxy;
    double channel_factor;
} noise_curve;

/* NULL past the last. */
const noise_curve *noise_curve_at(size_t index);

#endif
