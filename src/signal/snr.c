/* Signal-to-noise ratios, averaged over sky and inclination.
 *
 * The harmonics are orthonormal, so each pair of modes (l, m) and (l, -m) adds
 * (1/pi) integral of |h_lm|^2 / Sn dt to SNR^2. The integral runs over ln f. */
#include "numeric/error.h"
#include "numeric/gauss.h"
#include "signal/chirp.h"
#include "signal/noise.h"

#include <math.h>
#include <stdbool.h>

typedef struct {
    const emribank_noise *noise;
    const emribank_model *model;
    const emribank_template *inspiral;
    emribank_shape shape;
    double mass_s, strain; /* nu M / R */
    double f_end_hz;       /* of the (2,2) mode */
} source;

static emribank_status source_set(source *s, const emribank_noise *noise,
                                  const emribank_model *model, const emribank_template *inspiral,
                                  double distance_gpc, double elapsed_s, emribank_error *error) {
    if (!noise || !model)
        return FAIL(error, EMRIBANK_INVALID, "an SNR needs a noise curve and a model");
    TRY(chirp_check(inspiral, error));
    TRY(emribank_model_check(model, &inspiral->binary, error));
    if (!(distance_gpc > 0 && isfinite(distance_gpc)))
        return FAIL(error, EMRIBANK_INVALID, "the distance is %g Gpc, and must be positive",
                    distance_gpc);
    if (!(elapsed_s > 0))
        return FAIL(error, EMRIBANK_INVALID, "the elapsed time is %g s, and must be positive",
                    elapsed_s);
    *s = (source){.noise = noise,
                  .model = model,
                  .inspiral = inspiral,
                  .shape = {0, inspiral->binary.q1, inspiral->binary.q2},
                  .f_end_hz = inspiral->f_final};
    emribank_model_scales(model, &inspiral->binary, &s->mass_s, &s->shape.nu);
    s->strain = s->shape.nu * s->mass_s * EMRIBANK_LIGHT_M_PER_S / (distance_gpc * EMRIBANK_GPC_M);
    double end_s = elapsed_s - inspiral->duration;
    if (end_s < 0)
        emribank_template_at_times(inspiral, 1, &end_s, &s->f_end_hz, NULL, NULL);
    return EMRIBANK_OK;
}

/* Adds the mode's SNR^2. The (2,2) amplitude is the template's own; the others are the model's. */
static emribank_status add_mode(const source *s, int l, int m, double *sum, emribank_error *error) {
    double harmonic = 0.5 * m, u_end = log(harmonic * s->f_end_hz);
    TRY(emribank_noise_check(s->noise, harmonic * s->inspiral->f_lower, harmonic * s->f_end_hz,
                             error));
    bool is_stored = l == 2 && m == 2;
    chirp mode;
    chirp_set(&mode, s->inspiral, m);
    for (double low = mode.u_low; low < u_end;) {
        double high = noise_panel_end(s->noise, low, u_end, mode.widest_panel / 2);
        double half = 0.5 * (high - low);
        double u[GAUSS_NODES], f[GAUSS_NODES], v[GAUSS_NODES], psd[GAUSS_NODES], h[2 * GAUSS_NODES];
        for (size_t j = 0; j < GAUSS_NODES; j++) {
            u[j] = low + half * (1 + gauss_node[j]);
            f[j] = fmin(fmax(exp(u[j]), s->noise->f_low_hz), s->noise->f_high_hz);
            v[j] = cbrt(M_PI * s->mass_s * f[j] / harmonic);
        }
        emribank_noise_psd(s->noise, GAUSS_NODES, f, psd);
        if (!is_stored)
            TRY(emribank_mode(s->model, &s->shape, l, m, GAUSS_NODES, v, h, error));
        for (size_t j = 0; j < GAUSS_NODES; j++) {
            chirp_term at = chirp_at(&mode, u[j]);
            double strain = s->strain * (is_stored ? at.amplitude : hypot(h[2 * j], h[2 * j + 1]));
            *sum += half * gauss_weight[j] * at.rate * strain * strain / (M_PI * psd[j]);
        }
        low = high;
    }
    return EMRIBANK_OK;
}

emribank_status emribank_mode_snr(const emribank_noise *noise, const emribank_model *model,
                                  const emribank_template *inspiral, int l, int m,
                                  double distance_gpc, double elapsed_s, double *snr,
                                  emribank_error *error) {
    source s;
    TRY(source_set(&s, noise, model, inspiral, distance_gpc, elapsed_s, error));
    if (!emribank_model_has_mode(model, l, m))
        return FAIL(error, EMRIBANK_INVALID, "%s has no mode (%d,%d)", emribank_model_name(model),
                    l, m);
    double sum = 0;
    TRY(add_mode(&s, l, m, &sum, error));
    *snr = sqrt(sum);
    return EMRIBANK_OK;
}

emribank_status emribank_snr(const emribank_noise *noise, const emribank_model *model,
                             const emribank_template *inspiral, double distance_gpc, double *snr,
                             emribank_error *error) {
    return emribank_mode_snr(noise, model, inspiral, 2, 2, distance_gpc, INFINITY, snr, error);
}

emribank_status emribank_total_snr(const emribank_noise *noise, const emribank_model *model,
                                   const emribank_template *inspiral, int l_max,
                                   double distance_gpc, double elapsed_s, double *snr,
                                   emribank_error *error) {
    source s;
    TRY(source_set(&s, noise, model, inspiral, distance_gpc, elapsed_s, error));
    if (l_max < 2)
        return FAIL(error, EMRIBANK_INVALID, "l_max is %d, and must be at least 2", l_max);
    double sum = 0;
    for (int l = 2; l <= l_max && l <= EMRIBANK_MAX_L; l++)
        for (int m = 1; m <= l; m++)
            if (emribank_model_has_mode(model, l, m))
                TRY(add_mode(&s, l, m, &sum, error));
    *snr = sqrt(sum);
    return EMRIBANK_OK;
}
