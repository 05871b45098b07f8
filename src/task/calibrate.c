/* Section III of Yunes et al. 2011. The residual is the relative error of the total flux of `eob`,
 * from v = 0.01 to the ISCO. It is a polynomial in the coefficients, with several local minima. */
#include "task/calibrate.h"

#include "numeric/error.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <stdlib.h>

enum {
    FIT_SPINS = 40,
    FIT_SPEEDS = 24,
    CHECK_SPINS = 190,
    CHECK_SPEEDS = 200,
    STARTS = 12,
    SEARCH_STEPS = 25,
    FINAL_STEPS = 200
};

static const double lowest_v = 0.01;

/* The paper's terms, then four that gave a small error with modest coefficients in a search among
 * the orders that the factorized modes lack. */
static const emribank_calibration_term form[LONG_CALIBRATION_TERMS] = {
    {2, 2, 1, 9, 0, 0}, {2, 2, 0, 12, 0, 0}, {3, 3, 2, 8, 0, 0},  {3, 3, 0, 10, 0, 0},
    {3, 3, 1, 8, 0, 0}, {4, 4, 1, 10, 0, 0}, {4, 4, 0, 11, 0, 0}, {6, 6, 0, 8, 0, 0},
};

typedef struct {
    emribank_model *eob, *teukolsky;
    emribank_error *error;
    double q1[FIT_SPINS], v[FIT_SPINS][FIT_SPEEDS], exact[FIT_SPINS][FIT_SPEEDS];
    double weight[FIT_SPINS][FIT_SPEEDS];
} fit_problem;

typedef struct {
    size_t count; /* of coefficients */
    double x[2 * LONG_CALIBRATION_TERMS];
    double rms;
} fit_point;

static emribank_status total_flux(const emribank_model *model, double q1, size_t count,
                                  const double *v, double *total, emribank_error *error) {
    double horizon[CHECK_SPEEDS];
    TRY(emribank_fluxes(model, &(emribank_shape){0, q1, 0}, count, v, total, horizon, error));
    for (size_t j = 0; j < count; j++)
        total[j] += horizon[j];
    return EMRIBANK_OK;
}

static double between(double low, double high, double fraction) {
    return fmin(low + fraction * (high - low), high);
}

/* The points crowd towards the ISCO and the extreme spins, where an even grid leaves the largest
 * errors. */
static emribank_status place_points(fit_problem *p, const calibration_fit *fit) {
    for (int i = 0; i < FIT_SPINS; i++) {
        double isco,
            q1 = between(fit->q1_min, fit->q1_max, pow(sin(M_PI_2 * i / (FIT_SPINS - 1)), 2));
        p->q1[i] = q1;
        TRY(emribank_isco(p->teukolsky, &(emribank_shape){0, q1, 0}, &isco, p->error));
        for (int j = 0; j < FIT_SPEEDS; j++)
            p->v[i][j] = between(lowest_v, isco, sin(M_PI_2 * (j + 1) / FIT_SPEEDS));
        TRY(total_flux(p->teukolsky, q1, FIT_SPEEDS, p->v[i], p->exact[i], p->error));
    }
    return EMRIBANK_OK;
}

static size_t fill_terms(const gsl_vector *x, emribank_calibration_term *terms) {
    for (size_t k = 0; k < x->size / 2; k++) {
        terms[k] = form[k];
        terms[k].a = gsl_vector_get(x, 2 * k);
        terms[k].b = gsl_vector_get(x, 2 * k + 1);
    }
    return x->size / 2;
}

static int residuals(const gsl_vector *x, void *context, gsl_vector *out) {
    fit_problem *p = context;
    emribank_calibration_term terms[LONG_CALIBRATION_TERMS];
    if (emribank_model_calibrate(p->eob, terms, fill_terms(x, terms), NULL) != EMRIBANK_OK)
        return GSL_EDOM;
    for (size_t i = 0; i < FIT_SPINS; i++) {
        double flux[FIT_SPEEDS];
        if (total_flux(p->eob, p->q1[i], FIT_SPEEDS, p->v[i], flux, NULL) != EMRIBANK_OK)
            return GSL_EDOM;
        for (size_t j = 0; j < FIT_SPEEDS; j++)
            gsl_vector_set(out, i * FIT_SPEEDS + j,
                           p->weight[i][j] * (flux[j] / p->exact[i][j] - 1));
    }
    return GSL_SUCCESS;
}

/* Levenberg-Marquardt from `point`, whose rms becomes infinite if the flux does. Where terms are
 * nearly degenerate the steps run out on the floor of a flat valley, which is as good. */
static emribank_status descend(fit_problem *p, size_t steps, fit_point *point) {
    gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
    settings.trs = gsl_multifit_nlinear_trs_lmaccel;
    settings.h_df = 1e-7;
    gsl_multifit_nlinear_fdf function = {
        .f = residuals, .n = (size_t)FIT_SPINS * FIT_SPEEDS, .p = point->count, .params = p};
    gsl_multifit_nlinear_workspace *work =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &settings, function.n, function.p);
    if (!work)
        return FAIL_NO_MEMORY(p->error);

    gsl_vector_view x = gsl_vector_view_array(point->x, point->count);
    int reason, status = gsl_multifit_nlinear_init(&x.vector, &function, work);
    if (status == GSL_SUCCESS)
        status = gsl_multifit_nlinear_driver(steps, 1e-8, 0, 0, NULL, NULL, &reason, work);
    if (status == GSL_SUCCESS || status == GSL_EMAXITER)
        status = gsl_vector_memcpy(&x.vector, gsl_multifit_nlinear_position(work));
    point->rms = status == GSL_SUCCESS ? gsl_blas_dnrm2(gsl_multifit_nlinear_residual(work)) /
                                             sqrt((double)function.n)
                                       : INFINITY;
    gsl_multifit_nlinear_free(work);
    return EMRIBANK_OK;
}

/* The best minimum of the paper's terms, from zero and from seeded random starts. */
static emribank_status search(fit_problem *p, fit_point *best) {
    unsigned short seed[3] = {2011, 0, 0};
    *best = (fit_point){.count = (size_t)2 * SHORT_CALIBRATION_TERMS, .rms = INFINITY};
    for (int start = 0; start < STARTS; start++) {
        fit_point point = {.count = best->count};
        /* Each coefficient changes rho by up to a tenth at v = 0.55. */
        for (size_t k = 0; start > 0 && k < point.count; k++) {
            int v_power = form[k / 2].v_power;
            point.x[k] = 0.1 * (2 * erand48(seed) - 1) / pow(0.55, v_power);
        }
        TRY(descend(p, SEARCH_STEPS, &point));
        if (point.rms < best->rms * (1 - 1e-6))
            *best = point;
    }
    return EMRIBANK_OK;
}

static emribank_status settle(fit_problem *p, fit_point *point) {
    TRY(descend(p, FINAL_STEPS, point));
    if (!isfinite(point->rms))
        return FAIL(p->error, EMRIBANK_NOT_CONVERGED, "the fit diverges on this range of q1");
    return EMRIBANK_OK;
}

static void weigh(fit_problem *p, int v_power) {
    for (int i = 0; i < FIT_SPINS; i++)
        for (int j = 0; j < FIT_SPEEDS; j++)
            p->weight[i][j] = pow(2 * p->v[i][j], v_power);
}

/* Eight coefficients cannot fit everywhere, and with equal weights they give up the low velocities
 * where a year's phase builds up: four times the dephasing. Sixteen need no such help. */
static emribank_status find_terms(fit_problem *p, calibration_fit *fit) {
    fit_point point;
    weigh(p, -4);
    TRY(search(p, &point));
    TRY(settle(p, &point));
    if (fit->count > SHORT_CALIBRATION_TERMS) {
        weigh(p, 0);
        point.count = 2 * fit->count;
        TRY(settle(p, &point));
    }
    gsl_vector_view x = gsl_vector_view_array(point.x, point.count);
    fill_terms(&x.vector, fit->terms);
    return EMRIBANK_OK;
}

/* The error of p->eob as it is calibrated now. */
static emribank_status measure(const fit_problem *p, const calibration_fit *fit,
                               flux_error *result) {
    double sum = 0;
    *result = (flux_error){0};
    for (int i = 0; i < CHECK_SPINS; i++) {
        double q1 = between(fit->q1_min, fit->q1_max, i / (CHECK_SPINS - 1.0)), isco;
        double v[CHECK_SPEEDS], flux[CHECK_SPEEDS], exact[CHECK_SPEEDS];
        TRY(emribank_isco(p->teukolsky, &(emribank_shape){0, q1, 0}, &isco, p->error));
        for (int j = 0; j < CHECK_SPEEDS; j++)
            v[j] = between(lowest_v, isco, j / (CHECK_SPEEDS - 1.0));
        TRY(total_flux(p->eob, q1, CHECK_SPEEDS, v, flux, p->error));
        TRY(total_flux(p->teukolsky, q1, CHECK_SPEEDS, v, exact, p->error));
        for (int j = 0; j < CHECK_SPEEDS; j++) {
            double r = fabs(flux[j] / exact[j] - 1);
            sum += r * r;
            if (r > result->largest)
                *result = (flux_error){.largest = r, .q1 = q1, .v = v[j]};
        }
    }
    result->rms = sqrt(sum / (CHECK_SPINS * CHECK_SPEEDS));
    return EMRIBANK_OK;
}

static emribank_status fit_and_measure(fit_problem *p, calibration_fit *fit) {
    TRY(emribank_model_new("eob", &p->eob, p->error));
    TRY(emribank_model_new("teukolsky", &p->teukolsky, p->error));
    TRY(measure(p, fit, &fit->published));
    TRY(emribank_model_calibrate(p->eob, NULL, 0, p->error));
    TRY(measure(p, fit, &fit->uncalibrated));
    TRY(place_points(p, fit));
    TRY(find_terms(p, fit));
    TRY(emribank_model_calibrate(p->eob, fit->terms, fit->count, p->error));
    return measure(p, fit, &fit->fitted);
}

emribank_status calibrate_run(calibration_fit *fit, emribank_error *error) {
    if (!(fit->q1_min >= -EMRIBANK_MAX_Q1 && fit->q1_min < fit->q1_max &&
          fit->q1_max <= EMRIBANK_MAX_Q1))
        return FAIL(error, EMRIBANK_INVALID,
                    "the range of q1, %.15g to %.15g, must rise and lie between -%g and %g",
                    fit->q1_min, fit->q1_max, EMRIBANK_MAX_Q1, EMRIBANK_MAX_Q1);
    fit_problem problem = {.error = error};
    gsl_error_handler_t *handler = gsl_set_error_handler_off();
    emribank_status status = fit_and_measure(&problem, fit);
    gsl_set_error_handler(handler);
    emribank_model_free(problem.eob);
    emribank_model_free(problem.teukolsky);
    return status;
}
