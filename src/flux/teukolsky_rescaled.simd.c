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
    WIDE(flux_teukolsky).start(&s->table, options);
    WIDE(factorized_start)(&s->binary, &uncalibrated);
    WIDE(factorized_start)(&s->particle, &uncalibrated);
}

static void prepare(void *state, const shape_lanes *shape) {
    rescaled_state *s = state;
    shape_lanes particle = shape_test_particle(shape->q1);
    WIDE(flux_teukolsky).prepare(&s->table, shape);
    WIDE(factorized_prepare)(&s->binary, shape);
    WIDE(factorized_prepare)(&s->particle, &particle);
}

static void evaluate(const void *state, size_t count, const orbit_point *orbit, flux_point *flux) {
    enum { BLOCK = 32 };
    const rescaled_state *s = state;
    WIDE(flux_teukolsky).evaluate(&s->table, count, orbit, flux);
    for (size_t first = 0; first < count; first += BLOCK) {
        size_t used = count - first < BLOCK ? count - first : BLOCK;
        orbit_point kerr[BLOCK];
        flux_point binary[BLOCK], particle[BLOCK];
        for (size_t j = 0; j < used; j++) {
            kerr[j] = orbit[first + j];
            WIDE(kerr_orbit)(s->particle.q, &kerr[j]);
        }
        WIDE(factorized_evaluate)(&s->binary, used, orbit + first, binary);
        WIDE(factorized_evaluate)(&s->particle, used, kerr, particle);
        for (size_t j = 0; j < used; j++) {
            vec ratio = binary[j].infinity / particle[j].infinity;
            flux[first + j].infinity *= ratio;
            flux[first + j].horizon *= ratio;
            flux[first + j].amplitude *= binary[j].amplitude / particle[j].amplitude;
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
    WIDE(flux_teukolsky).mode(&s->table, l, m, orbit, re, im);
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

static bool has_mode(int l, int m) {
    return grid_mode_index(l, m) >= 0;
}

const flux_kind WIDE(flux_teukolsky_rescaled) = {
    sizeof(rescaled_state), start, prepare, evaluate, mode, has_mode};
