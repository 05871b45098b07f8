/* The exact test-particle flux, with the factorized model's estimate of the terms in nu and q2:
 * the table at (q1, v), times the uncalibrated factorized flux of the binary over that of a test
 * particle. Each mode is rescaled by the like ratio. */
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

/* Above l = 8 there is no factorized mode. The ratio is mostly X1^(l - 1), so it is that of the
 * last mode with the same l - m, to the power that continues this. */
static void mode(const void *state, int l, int m, const orbit_point *orbit, vec *re, vec *im) {
    const rescaled_state *s = state;
    int known_l = l < FACTORIZED_MAX_L ? l : FACTORIZED_MAX_L, known_m = known_l - (l - m);
    orbit_point kerr = *orbit;
    WIDE(kerr_orbit)(s->particle.q, &kerr);
    vec binary[2], particle[2];
    WIDE(factorized_mode)(&s->binary, known_l, known_m, orbit, &binary[0], &binary[1]);
    WIDE(factorized_mode)(&s->particle, known_l, known_m, &kerr, &particle[0], &particle[1]);
    WIDE(teukolsky_mode)(&s->table, l, m, orbit, re, im);
    for (int i = 0; i < LANES; i++) {
        double complex ratio =
            (binary[0][i] + I * binary[1][i]) / (particle[0][i] + I * particle[1][i]);
        if (l > known_l)
            ratio = cpow(ratio, (l - 1.0) / (known_l - 1));
        double complex h = ratio * ((*re)[i] + I * (*im)[i]);
        (*re)[i] = creal(h);
        (*im)[i] = cimag(h);
    }
}

const flux_kind WIDE(flux_teukolsky_rescaled) = {
    sizeof(rescaled_state), start, prepare, evaluate, mode, grid_has_mode};
