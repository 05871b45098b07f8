/* The factorized modes of Damour, Iyer and Nagar 2009 and Pan et al. 2011, as used in section II.A
 * of Yunes et al. 2011. With e = (l + m) mod 2,
 *
 *     h_lm R / (nu M) = n_lm c_(l+e) v^(l+e) Y_(l-e),-m(pi/2, phi) S T_lm exp(i delta_lm) rho_lm^l
 *
 * and the flux to infinity is the sum of (m v^3 |h_lm| R)^2 / (8 pi) over all 35 modes. */
#include "flux/factorized.h"

#include "numeric/constants.h"

#include <complex.h>
#include <gsl/gsl_sf_gamma.h>

#define MODE(l, m) ((l) * ((l)-1) / 2 + (m)-2)

/* gamma_E + ln(2 m): eulerlog_m less ln v. */
static const double eulerlog_offset[FACTORIZED_MAX_L + 1] = {
    0,
    EULER_GAMMA + M_LN2,
    EULER_GAMMA + 2 * M_LN2,
    EULER_GAMMA + M_LN2 + LOG_3,
    EULER_GAMMA + 3 * M_LN2,
    EULER_GAMMA + M_LN10,
    EULER_GAMMA + 2 * M_LN2 + LOG_3,
    EULER_GAMMA + 2.6390573296152586145, /* ln 14 */
    EULER_GAMMA + 4 * M_LN2,
};

static double double_factorial(int n) {
    static const double table[2 * FACTORIZED_MAX_L + 2] = {
        1,   1,    2,     3,     8,      15,     48,      105,      384,
        945, 3840, 10395, 46080, 135135, 645120, 2027025, 10321920, 34459425};
    return n <= 0 ? 1 : n <= 2 * FACTORIZED_MAX_L + 1 ? table[n] : NAN;
}

/* |n_lm Y_(l-e),-m(pi/2, 0)|. */
static double newtonian_size(int l, int m) {
    int e = (l + m) % 2, j = l - e;
    double n = 8 * M_PI / double_factorial(2 * l + 1);
    for (int i = 0; i < l; i++)
        n *= m;
    if (e)
        n *= 2 * sqrt((2.0 * l + 1) * (l + 2) * (l * l - m * m) /
                      ((2 * l - 1) * (l + 1) * l * (l - 1)));
    else
        n *= sqrt((l + 1.0) * (l + 2) / (l * (l - 1)));
    return n *
           sqrt((2 * j + 1) / (4 * M_PI) * double_factorial(j + m - 1) *
                double_factorial(j - m - 1) / (double_factorial(j + m) * double_factorial(j - m)));
}

/* n_lm has the phase i^l (-i)^e, and the harmonic the sign (-1)^((l - e - m) / 2). */
static double complex newtonian_factor(int l, int m) {
    static const double complex quarter_turns[] = {1, I, -1, -I};
    int j = l - (l + m) % 2;
    return newtonian_size(l, m) * quarter_turns[(2 * j - m) % 4];
}

void WIDE(factorized_start)(void *state, const flux_options *options) {
    factorized_state *s = state;
    memset(s, 0, sizeof *s);
    s->options = options;
    for (int l = 2; l <= FACTORIZED_MAX_L; l++)
        for (int m = 1; m <= l; m++) {
            double size = m * newtonian_size(l, m);
            s->newtonian[MODE(l, m)] = size * size / (8 * M_PI) * (5.0 / 32);
        }
}

void WIDE(factorized_prepare)(void *state, const shape_lanes *shape) {
    factorized_state *s = state;
    vec nu = shape->nu, q = shape->q, delta = shape->x1 - shape->x2;
    vec chi_s = 0.5 * (shape->q1 + shape->q2), chi_a = 0.5 * (shape->q1 - shape->q2);
#define RHO(l, m, n, k, c) s->rho[RHO_##l##m##_##n##_##k] = (c) - (vec){0};
#include "flux/rho_lm.def"
#undef RHO

    s->q = q;
    vec small = shape->x2, large = shape->x1;
    for (int j = 2; j <= FACTORIZED_MAX_L + 1; j++) {
        s->c[j] = small + large;
        small *= shape->x2;
        large *= -shape->x1;
    }
    for (int l = 2; l <= FACTORIZED_MAX_L; l++)
        for (int m = 1; m <= l; m++)
            s->weight[MODE(l, m)] = s->newtonian[MODE(l, m)] * vec_power(s->c[l + (l + m) % 2], 2);
    for (size_t i = 0; i < s->options->calibration_count; i++)
        s->calibration_spin[i] = vec_power(q, s->options->calibration[i].q_power);
    if (s->options->horizon)
        WIDE(horizon_series)(&s->horizon, q);
}

INLINE void residual_amplitudes(const factorized_state *s, const orbit_point *orbit, vec *rho) {
    vec power[EMRIBANK_MAX_CALIBRATION_POWER + 1];
    power[0] = vec_set(1);
    power[1] = orbit->v;
    UNROLL
    for (int n = 2; n <= EMRIBANK_MAX_CALIBRATION_POWER; n++)
        power[n] = power[n / 2] * power[n - n / 2];
    UNROLL
    for (int i = 0; i < FACTORIZED_MODES; i++)
        rho[i] = vec_set(1);
#define RHO(l, m, n, k, c)                              \
    rho[MODE(l, m)] += s->rho[RHO_##l##m##_##n##_##k] * \
                       ((k) ? power[n] * (orbit->log_v + eulerlog_offset[m]) : power[n]);
#include "flux/rho_lm.def"
#undef RHO
    for (size_t i = 0; i < s->options->calibration_count; i++) {
        const emribank_calibration_term *term = &s->options->calibration[i];
        rho[MODE(term->l, term->m)] +=
            (term->a + term->b * (orbit->log_v + eulerlog_offset[term->m])) *
            s->calibration_spin[i] * power[term->v_power];
    }
}

/* With k = m v^3 H_real, |T_lm|^2 is 4 pi k / (1 - exp(-4 pi k)) times the product of
 * 1 + 4 k^2 / j^2 over j = 1..l. So for each m the sum over l nests, like Horner's rule. */
INLINE void sum_modes(const factorized_state *s, const orbit_point *orbit, vec decay_1,
                      flux_point *flux) {
    vec rho[FACTORIZED_MODES];
    residual_amplitudes(s, orbit, rho);
    vec v2 = orbit->v * orbit->v, k1 = v2 * orbit->v * orbit->h_real;
    const vec source[2] = {orbit->e_eff * orbit->e_eff, vec_power(orbit->l * v2, 2)};
    vec scale[FACTORIZED_MAX_L + 1][2], v_power = vec_set(1);
    UNROLL
    for (int l = 2; l <= FACTORIZED_MAX_L; l++) {
        scale[l][0] = v_power * source[0];
        scale[l][1] = v_power * source[1];
        v_power *= v2;
    }

    vec total = vec_set(0), decay = vec_set(0), flux_22 = vec_set(0);
    UNROLL
    for (int m = 1; m <= FACTORIZED_MAX_L; m++) {
        decay += decay_1 * (1 - decay); /* 1 - exp(-4 pi k) */
        vec sum = vec_set(0), term = sum, tail = 4 * M_PI * m * k1 / decay;
        UNROLL
        for (int l = FACTORIZED_MAX_L; l >= 1; l--) {
            vec factor = 1 + 4.0 * m * m / (l * l) * (k1 * k1);
            if (l >= m && l >= 2) {
                term = s->weight[MODE(l, m)] * scale[l][(l + m) % 2] *
                       vec_power(rho[MODE(l, m)], 2 * l);
                sum = l == FACTORIZED_MAX_L ? term : sum + term;
            }
            if (l > m && l > 2)
                sum *= factor;
            else
                tail *= factor;
        }
        total += sum * tail;
        if (m == 2)
            flux_22 = term * tail;
    }
    flux->infinity = total;
    flux->amplitude = v2 * vec_sqrt(64 * M_PI / 5 * flux_22);
}

void WIDE(factorized_evaluate)(const void *state, size_t count, const orbit_point *orbit,
                               flux_point *flux) {
    const factorized_state *s = state;
    /* The calls come first and apart, so that their long chains overlap. */
    for (size_t j = 0; j < count; j++)
        flux[j].infinity = -vec_expm1(-4 * M_PI * vec_power(orbit[j].v, 3) * orbit[j].h_real);
    for (size_t j = 0; j < count; j++) {
        sum_modes(s, &orbit[j], flux[j].infinity, &flux[j]);
        flux[j].horizon = pn_series_value(&s->horizon, orbit[j].v, orbit[j].log_v);
    }
}

static vec residual_phase(int l, int m, vec q, vec v) {
    vec phase = vec_set(0);
#define DELTA(row_l, row_m, n, c)     \
    if (l == (row_l) && m == (row_m)) \
        phase += (c)*vec_power(v, n);
#include "flux/delta_lm.def"
#undef DELTA
    return phase;
}

/* T_lm = Gamma(l + 1 - 2ik) / l! exp(pi k + 2ik ln(2 m v^3 r0)), with r0 = 2 exp(-1/2). */
static double complex tail_factor(int l, int m, double v, double h_real) {
    double omega = m * v * v * v, k = omega * h_real;
    gsl_sf_result log_size, angle;
    if (!isfinite(k) || gsl_sf_lngamma_complex_e(l + 1, -2 * k, &log_size, &angle) != 0)
        return NAN;
    return cexp(log_size.val + M_PI * k + I * (angle.val + 2 * k * (log(4 * omega) - 0.5))) /
           (double_factorial(l) * double_factorial(l - 1));
}

vec WIDE(factorized_mode_parts)(const factorized_state *s, int l, int m, const orbit_point *orbit,
                                vec *re, vec *im) {
    int e = (l + m) % 2;
    vec rho[FACTORIZED_MODES];
    residual_amplitudes(s, orbit, rho);
    vec size = s->c[l + e] * vec_power(orbit->v, l + e) * (e ? orbit->l * orbit->v : orbit->e_eff);
    vec phase = residual_phase(l, m, s->q, orbit->v);
    double complex newtonian = newtonian_factor(l, m);
    for (int i = 0; i < LANES; i++) {
        double complex h = newtonian * size[i] * tail_factor(l, m, orbit->v[i], orbit->h_real[i]) *
                           cexp(I * phase[i]);
        (*re)[i] = creal(h);
        (*im)[i] = cimag(h);
    }
    return rho[MODE(l, m)];
}

void WIDE(factorized_mode)(const void *state, int l, int m, const orbit_point *orbit, vec *re,
                           vec *im) {
    vec residual = vec_power(WIDE(factorized_mode_parts)(state, l, m, orbit, re, im), l);
    *re *= residual;
    *im *= residual;
}

const flux_kind WIDE(flux_factorized) = {sizeof(factorized_state), WIDE(factorized_start),
                                         WIDE(factorized_prepare), WIDE(factorized_evaluate),
                                         WIDE(factorized_mode),    factorized_has_mode};
