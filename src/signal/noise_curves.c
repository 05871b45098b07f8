#include "signal/noise_curves.h"

#include <emribank/base.h>
#include <math.h>

static double square(double x) {
    return x * x;
}

/* Robson, Cornish and Liu, arXiv:1803.01944, equation 14 and table 1. */
static const confusion_fit after_half_a_year = {0.133, 243, 482, 917, 2.58e-3},
                           after_one_year = {0.171, 292, 1020, 1680, 2.15e-3},
                           after_two_years = {0.165, 299, 611, 1340, 1.73e-3},
                           after_four_years = {0.138, -221, 521, 1680, 1.13e-3};

static double confusion(const confusion_fit *fit, double f) {
    double exponent = -pow(f, fit->alpha) + fit->beta * f * sin(fit->kappa * f);
    /* 1 + tanh(y) = 2 / (1 + exp(-2 y)), whose decay must meet the growth above in one exponent. */
    double y = fit->gamma * (fit->knee_hz - f);
    return 9e-45 * pow(f, -7.0 / 3) * 2 * exp(exponent + 2 * y) / (1 + exp(2 * y));
}

/* The same paper, equations 9 to 12. */
static double lisa(const confusion_fit *galaxy, double f) {
    const double arm_m = 2.5e9;
    double omega = 2 * M_PI * f, x = omega * arm_m / EMRIBANK_LIGHT_M_PER_S;
    double metrology = square(1.5e-11) * (1 + square(square(2e-3 / f)));
    double acceleration = square(3e-15) * (1 + square(4e-4 / f)) * (1 + square(square(f / 8e-3)));
    double link = metrology + 2 * (1 + square(cos(x))) * acceleration / square(square(omega));
    return link * (1 + 0.6 * x * x) / (0.3 * square(arm_m)) + (galaxy ? confusion(galaxy, f) : 0);
}

/* The LISA Science Requirements Document, ESA-L3-EST-SCI-RS-001. */
static double lisa_scird(const confusion_fit *galaxy, double f) {
    (void)galaxy;
    double acceleration = 5.76e-48 * (1 + square(4e-4 / f)) / square(square(2 * M_PI * f));
    return 10.0 / 3 * (acceleration + 3.6e-41) * (1 + square(f / 0.025));
}

/* Barack and Cutler, gr-qc/0409010, and Berti, Buonanno and Will, gr-qc/0411129. */
static double lisa_2005(const confusion_fit *galaxy, double f) {
    (void)galaxy;
    double instrument = 9.18e-52 / square(square(f)) + 1.59e-41 + 9.18e-38 * f * f;
    double binaries_per_bin = 2e-3 * pow(f, -11.0 / 3) / EMRIBANK_YEAR_S, slope = pow(f, -7.0 / 3);
    double resolved = instrument * exp(fmin(1.5 * binaries_per_bin, 100));
    return 20.0 / 3 * (fmin(resolved, instrument + 2.1e-45 * slope) + 4.2e-47 * slope);
}

static const noise_curve curves[] = {
    {"lisa", lisa, &after_four_years, TWO_CHANNEL_FACTOR},
    {"lisa-scird", lisa_scird, NULL, TWO_CHANNEL_FACTOR},
    {"lisa-2005", lisa_2005, NULL, TWO_CHANNEL_FACTOR / 2},
    {"lisa-0.5yr", lisa, &after_half_a_year, TWO_CHANNEL_FACTOR},
    {"lisa-1yr", lisa, &after_one_year, TWO_CHANNEL_FACTOR},
    {"lisa-2yr", lisa, &after_two_years, TWO_CHANNEL_FACTOR},
    {"lisa-4yr", lisa, &after_four_years, TWO_CHANNEL_FACTOR},
    {"lisa-instrument", lisa, NULL, TWO_CHANNEL_FACTOR},
};

const noise_curve *noise_curve_at(size_t index) {
    return index < sizeof curves / sizeof curves[0] ? &curves[index] : NULL;
}
