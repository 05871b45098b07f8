/* The source of Hughes 2000 (gr-qc/9910091, section IV), reduced to the equator and written with
 * D = d/dr - i K / Delta. The horizon's terms follow Yunes et al. 2011, Appendix A. */
#include "teukolsky/source.h"

#include <math.h>

static double square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* chi = omega r* - m (the integral of a / Delta), with the usual r* and no constant at infinity. */
static double eikonal(const geodesic *orbit, int m) {
    double x = orbit->r - 1 - orbit->gap / 2, omega = m * orbit->omega;
    double k_plus = 2 * omega * orbit->r_plus - orbit->a * m;
    return omega * (orbit->r + 2 * log((x + orbit->gap) / 2)) -
           k_plus / orbit->gap * log1p(orbit->gap / x);
}

void source_init(mode_source *source, const geodesic *orbit, int m) {
    double a = orbit->a, r = orbit->r, omega = m * orbit->omega;
    double area = 2 * orbit->r_plus, p = omega - m * a / area, epsilon = orbit->gap / (4 * area);
    source->orbit = orbit;
    source->m = m;
    source->omega = omega;
    source->k = (r * r + a * a) * omega - a * m;

    double redshift = orbit->omega * r * sqrt(r);
    double strength = sqrt(M_PI / 2) * orbit->dt_dtau * redshift * redshift / (r * r);
    double chi = eikonal(orbit, m);
    double chi_horizon = m * a * (0.5 + log(orbit->gap / 2) / orbit->r_plus); /* chi - p r* there */
    source->to_strain = -2 / (omega * omega) * strength * orbit->delta * cexp(-I * chi);
    source->to_horizon = strength / orbit->delta * cexp(I * (chi - chi_horizon));

    double p4 = p * p + 4 * epsilon * epsilon, p16 = p * p + 16 * epsilon * epsilon;
    source->to_psi0 = -64 * pow(area, 4) * I * p * p4 * (4 * epsilon - I * p);
    source->infinity_weight = omega * omega / (8 * M_PI);
    source->horizon_weight = 128 * pow(area, 5) * p * p4 * p16 * omega / M_PI;
}

/* The source applied to a homogeneous solution R, over R, given g = D R / R. */
static double complex project(const mode_source *source, const mode_harmonic *s, double complex g) {
    const geodesic *orbit = source->orbit;
    double a = orbit->a, r = orbit->r, b = a * source->omega - source->m;
    double j = sqrt(r) - a; /* L - a E, but for a factor in `strength` */
    double raised = s->slope + b * s->value, twice_raised = 2 * b * raised - s->lambda * s->value;
    double complex second = /* D^2 R / R, from the radial equation */
        (2 * (r - 1 - I * source->k) * g + 6 * I * source->omega * r + s->lambda) / orbit->delta;
    return -twice_raised + 2 * I * raised * (a / r + j * (2 / r - g)) +
           j * j * s->value * (second - 2 * g / r);
}

/* The Teukolsky-Starobinsky constant, whose imaginary part has the mode's parity. */
static double complex starobinsky(const mode_source *source, const mode_harmonic *s) {
    double c = source->orbit->a * source->omega, lambda = s->lambda, mixed = c * (source->m - c);
    double real = ((lambda + 2) * (lambda + 2) + 4 * mixed) * (lambda * lambda + 36 * mixed) +
                  (2 * lambda + 3) * 48 * c * (2 * c - source->m) - 144 * c * c;
    return sqrt(real) + ((s->l + source->m) % 2 ? -12 : 12) * I * source->omega;
}

mode_amplitudes source_amplitudes(const mode_source *source, const mode_harmonic *harmonic,
                                  const radial_solution *in, const radial_solution *up) {
    const geodesic *orbit = source->orbit;
    double complex g_in = in->rate + (4 * (orbit->r - 1) - 2 * I * source->k) / orbit->delta;
    double complex green = 1 / (up->rate - g_in); /* R_in R_up / (Delta times the Wronskian) */
    return (mode_amplitudes){
        .strain = source->to_strain * green * up->inverse * project(source, harmonic, g_in),
        .horizon = source->to_horizon * green * in->inverse * project(source, harmonic, up->rate) /
                   starobinsky(source, harmonic),
    };
}

double source_infinity_flux(const mode_source *source, mode_amplitudes amplitudes) {
    return source->infinity_weight * square(amplitudes.strain);
}

double source_horizon_flux(const mode_source *source, mode_amplitudes amplitudes) {
    return source->horizon_weight * square(amplitudes.horizon);
}
