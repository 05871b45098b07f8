/* A model is an orbit, a flux and their options. Here it is also evaluated at given velocities.
 *
 * G = c = M = 1 with M = m1 + m2; nu = m1 m2 / M^2; v = omega^(1/3); spins are signed along the
 * orbital angular momentum. */
#ifndef EMRIBANK_MODEL_H
#define EMRIBANK_MODEL_H

#include "base.h"

#define EMRIBANK_MAX_Q1 0.999

typedef struct emribank_model emribank_model;

/* The name of model 0, 1, ...; NULL past the last. */
EMRIBANK_API const char *emribank_model_list(size_t index);

EMRIBANK_API emribank_status emribank_model_new(const char *name, emribank_model **model,
                                                emribank_error *error);
EMRIBANK_API void emribank_model_free(emribank_model *model);
EMRIBANK_API const char *emribank_model_name(const emribank_model *model);

/* Options, with the default first. One that the model does not have is refused.
 *
 *   horizon      on, off
 *   potential    log, pade3, pade4    spin-EOB orbits; the Pade forms need q1 = q2 = 0
 *   convention   total, primary       test-particle models; primary is M = m1, nu = m2 / m1 */
EMRIBANK_API emribank_status emribank_model_set(emribank_model *model, const char *option,
                                                const char *value, emribank_error *error);

/* The value of an option, or NULL if there is no option of that name. */
EMRIBANK_API const char *emribank_model_get(const emribank_model *model, const char *option);

/* A calibration term adds (a + b eulerlog_m(v)) q^q_power v^v_power to rho_lm. */
typedef struct {
    int l, m, q_power, v_power;
    double a, b;
} emribank_calibration_term;

#define EMRIBANK_MAX_CALIBRATION_TERMS 32
#define EMRIBANK_MAX_CALIBRATION_POWER 16

/* Replaces the published calibration of a calibrated model. The terms are copied. */
EMRIBANK_API emribank_status emribank_model_calibrate(emribank_model *model,
                                                      const emribank_calibration_term *terms,
                                                      size_t count, emribank_error *error);

/* The terms in use, which live until the model changes; none for a model without calibration. */
EMRIBANK_API size_t emribank_model_calibration(const emribank_model *model,
                                               const emribank_calibration_term **terms);

/* 1 if the second spin changes the model's results, else 0. */
EMRIBANK_API int emribank_model_feels_q2(const emribank_model *model);

/* Masses are in solar masses, in the detector's frame. */
typedef struct {
    double m1, m2, q1, q2;
} emribank_binary;

/* Refuses a binary outside the model's domain, with a message that starts with the parameter at
 * fault: m1, m2, m2/m1, q1 or q2. */
EMRIBANK_API emribank_status emribank_model_check(const emribank_model *model,
                                                  const emribank_binary *binary,
                                                  emribank_error *error);

/* M in seconds, and nu, in the model's mass convention. */
EMRIBANK_API void emribank_model_scales(const emribank_model *model, const emribank_binary *binary,
                                        double *mass_s, double *nu);

/* A binary without its scale. nu may be 0, and test-particle models ignore nu and q2. */
typedef struct {
    double nu, q1, q2;
} emribank_shape;

/* A circular orbit. Energy and angular momentum are per unit reduced mass. */
typedef struct {
    double r, e_eff, l, dl_dv, h_real;
} emribank_orbit;

/* v at the innermost stable circular orbit. */
EMRIBANK_API emribank_status emribank_isco(const emribank_model *model, const emribank_shape *shape,
                                           double *v, emribank_error *error);

/* These three evaluate the model at `count` velocities. They fail, naming v, where the model has
 * no circular orbit or no flux. */
EMRIBANK_API emribank_status emribank_orbits(const emribank_model *model,
                                             const emribank_shape *shape, size_t count,
                                             const double *v, emribank_orbit *orbits,
                                             emribank_error *error);

/* Fluxes over the Newtonian one, (32/5) nu^2 v^10. */
EMRIBANK_API emribank_status emribank_fluxes(const emribank_model *model,
                                             const emribank_shape *shape, size_t count,
                                             const double *v, double *infinity, double *horizon,
                                             emribank_error *error);

/* H_lm as count pairs (real, imaginary), where h_lm R / (nu M) = H_lm exp(-i m phi) and phi is the
 * orbital phase. 1 <= m <= l; the other half is h_l,-m = (-1)^l conj(h_lm). */
EMRIBANK_API emribank_status emribank_mode(const emribank_model *model, const emribank_shape *shape,
                                           int l, int m, size_t count, const double *v,
                                           double *h_lm, emribank_error *error);

/* 1 if the model has the mode (l, m), else 0. No mode has l above EMRIBANK_MAX_L. */
EMRIBANK_API int emribank_model_has_mode(const emribank_model *model, int l, int m);
#define EMRIBANK_MAX_L 64

#endif
