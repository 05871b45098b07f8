/* The exact test-particle flux, with the factorized model's estimate of the terms in nu and q2:
 * the table at (q1, v), times the uncalibrated factorized flux of the binary over that of a test
 * particle. Each mode is rescaled by the like ratio, kept free of poles. */
#include "flux/factorized.h"
#include "flux/teukolsky.h"

typedef struct {
    teukolsky_state table;
    factorized_state binary, particle;
} rescaled_state;

static void start(void *state, const flux_options *options) {
    static const flux_options uncalibrated = {.horizon = false};
    rescaled_state *s = state;
    WIDE(teukolsky_start)(&s->table, options, 1 << GRID_EOB_FLUX | 1 << GRID_AMPLITUDE_RATIO);
    WIDE(factorized_start)(&s->binary, &uncalibrated);
    WIDE(factorized_start)(&s->particle, &uncalibrated);
}

static void prepare(void *state, const shape_lanes *shape) {
    rescaled_state *s = state;
    shape_lanes particle = shape_test_particle(shape->q1);
    WIDE(teukolsky_prepare)(&s->table, shape);
    WIDE(factorized_prepare)(&s->binary, shape);
    WIDE(factorized_prepare)(&s->particle, &particle);
}

static void evaluate(const void *state, size_t count, const orbit_point *orbit, flux_point *flux) {
    const rescaled_state *s = state;
    WIDE(factorized_evaluate)(&s->binary, count, orbit, flux);
    for (size_t first = 0; first < count; first += TEUKOLSKY_BLOCK) {
        size_t used = count - first < TEUKOLSKY_BLOCK ? count - first : TEUKOLSKY_BLOCK;
        teukolsky_values values;
        flux_point exact[TEUKOLSKY_BLOCK];
        WIDE(teukolsky_look_up)(&s->table, used, orbit + first, exact, values);
        for (size_t k = 0, j = first; k < used; k++, j++) {
            vec ratio = flux[j].infinity / values[GRID_EOB_FLUX][k];
            flux[j].infinity = ratio * exact[k].infinity;
            flux[j].horizon = ratio * exact[k].horizon;
            flux[j].amplitude *= values[GRID_AMPLITUDE_RATIO][k];
        }
    }
}

/* A factorized mode of the binary over that of the test particle holds (1 + change / rho)^l. At
 * high spin the series for some rho_lm cross zero before the ISCO, so the rho here is the one that
 * the exact mode implies. rho_22 is never small and is kept, as in the amplitude of `evaluate`. */
static void mode_ratio(const rescaled_state *s, int l, int m, const orbit_point *orbit,
                       double complex *ratio) {
    orbit_point kerr = *orbit;
    WIDE(kerr_orbit)(s->particle.q, &kerr);
    vec re, im, bare_re, bare_im, exact_re, exact_im;
    vec rho = WIDE(factorized_mode_parts)(&s->particle, l, m, &kerr, &bare_re, &bare_im);
    vec change = WIDE(factorized_mode_parts)(&s->binary, l, m, orbit, &re, &im) - rho;
    WIDE(teukolsky_mode)(&s->table, l, m, orbit, &exact_re, &exact_im);
    for (int i = 0; i < LANES; i++) {
        double complex bare = bare_re[i] + I * bare_im[i];
        double residual = hypot(exact_re[i], exact_im[i]) / cabs(bare);
        double exact_rho = l == 2 && m == 2 ? rho[i] : pow(residual, 1.0 / l);
        ratio[i] = (re[i] + I * im[i]) / bare * pow(1 + change[i] / exact_rho, l);
    }
}

/* Above l = 8 there is no factorized mode. The ratio is mostly X1^(l - 1), so it is that of the
 * last mode with the same l - m, to the power that continues this. */
static void mode(const void *state, int l, int m, const orbit_point *orbit, vec *re, vec *im) {
    const rescaled_state *s = state;
    int known_l = l < FACTORIZED_MAX_L ? l : FACTORIZED_MAX_L;
    double complex ratio[LANES];
    mode_ratio(s, known_l, known_l - (l - m), orbit, ratio);
    WIDE(teukolsky_mode)(&s->table, l, m, orbit, re, im);
    for (int i = 0; i < LANES; i++) {
        double complex h = (*re)[i] + I * (*im)[i];
        h *= l > known_l ? cpow(ratio[i], (l - 1.0) / (known_l - 1)) : ratio[i];
        (*re)[i] = creal(h);
        (*im)[i] = cimag(h);
    }
}

const flux_kind WIDE(flux_teukolsky_rescaled) = {
    sizeof(rescaled_state), start, prepare, evaluate, mode, grid_has_mode};
