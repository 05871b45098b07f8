/* Choosing a model, its options and its domain. */
#include "inspiral/model.h"

#include "numeric/error.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static const struct {
    const char *name;
    double max_mass_ratio;
    unsigned traits;
} models[] = {
#define MODEL(name, orbit, flux, max_mass_ratio, traits) {name, max_mass_ratio, traits},
#include "inspiral/models.def"
#undef MODEL
};

/* Section III of Yunes et al. 2011. */
static const emribank_calibration_term published_calibration[] = {
    {2, 2, 1, 9, -3.1092, -18.786},
    {2, 2, 0, 12, 493.08, -247.89},
    {3, 3, 2, 8, -17.310, 22.500},
    {3, 3, 0, 10, -113.01, 28.125},
};

/* A ratio typed at a limit, such as 0.07 / 0.7, may round to just above it. */
#define RATIO_SLACK (1 + 4 * DBL_EPSILON)

/* Far outside any use, and such that no power of v that the models take leaves a double's range. */
#define MIN_MASS 1e-6
#define MAX_MASS 1e13

const char *emribank_model_list(size_t index) {
    return index < COUNT(models) ? models[index].name : NULL;
}

static emribank_status refuse_name(const char *name, emribank_error *error) {
    char known[512] = "";
    for (size_t i = 0; i < COUNT(models); i++)
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "",
                 models[i].name);
    return FAIL(error, EMRIBANK_INVALID, "there is no model '%.80s'; the models are %s", name,
                known);
}

emribank_status emribank_model_new(const char *name, emribank_model **model,
                                   emribank_error *error) {
    *model = NULL;
    size_t row = 0;
    while (row < COUNT(models) && !(name && strcmp(name, models[row].name) == 0))
        row++;
    if (row == COUNT(models))
        return refuse_name(name ? name : "", error);
    emribank_model *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL_NO_MEMORY(error);
    made->row = row;
    made->traits = models[row].traits;
    made->flux.horizon = !(made->traits & NO_HORIZON_TERM);
    if (made->traits & CALIBRATED) {
        made->flux.calibration_count = COUNT(published_calibration);
        memcpy(made->flux.calibration, published_calibration, sizeof published_calibration);
    }
    *model = made;
    return EMRIBANK_OK;
}

void emribank_model_free(emribank_model *model) {
    free(model);
}

const char *emribank_model_name(const emribank_model *model) {
    return models[model->row].name;
}

int emribank_model_feels_q2(const emribank_model *model) {
    return !model_is_test_particle(model);
}

enum { HORIZON, POTENTIAL, CONVENTION, OPTIONS, MAX_CHOICES = 3 };

/* Every model accepts the first choice, which is the default. */
static const struct {
    const char *name, *choices[MAX_CHOICES], *listed, *otherwise;
} options[OPTIONS] = {
    [HORIZON] = {"horizon", {"on", "off"}, "on or off", "has no separate horizon flux"},
    [POTENTIAL] = {"potential",
                   {"log", "pade3", "pade4"},
                   "log, pade3 or pade4",
                   "has Kerr orbits"},
    [CONVENTION] = {"convention",
                    {"total", "primary"},
                    "total or primary",
                    "is not a test-particle model"},
};

static int find_option(const char *name) {
    int option = 0;
    while (option < OPTIONS && strcmp(name, options[option].name) != 0)
        option++;
    return option;
}

emribank_status emribank_model_set(emribank_model *model, const char *option, const char *value,
                                   emribank_error *error) {
    int found = find_option(option), choice = 0;
    if (found == OPTIONS)
        return FAIL(
            error, EMRIBANK_INVALID,
            "a model has no option '%.80s'; its options are horizon, potential and convention",
            option);
    const char *const *choices = options[found].choices;
    while (choice < MAX_CHOICES && !(choices[choice] && strcmp(value, choices[choice]) == 0))
        choice++;
    if (choice == MAX_CHOICES)
        return FAIL(error, EMRIBANK_INVALID, "%s must be %s, not '%.80s'", option,
                    options[found].listed, value);
    const bool applies[OPTIONS] = {[HORIZON] = !(model->traits & NO_HORIZON_TERM),
                                   [POTENTIAL] = model->traits & ORBIT_FEELS_NU,
                                   [CONVENTION] = model_is_test_particle(model)};
    if (!applies[found])
        return choice == 0
                   ? EMRIBANK_OK
                   : FAIL(error, EMRIBANK_INVALID, "%s = %s does not apply to %s, which %s", option,
                          value, emribank_model_name(model), options[found].otherwise);
    if (found == HORIZON)
        model->flux.horizon = choice == 0;
    else if (found == POTENTIAL)
        model->potential = (potential_form)choice;
    else
        model->primary_convention = choice == 1;
    return EMRIBANK_OK;
}

const char *emribank_model_get(const emribank_model *model, const char *option) {
    const int chosen[OPTIONS] = {[HORIZON] =
                                     !model->flux.horizon && !(model->traits & NO_HORIZON_TERM),
                                 [POTENTIAL] = (int)model->potential,
                                 [CONVENTION] = model->primary_convention};
    int found = find_option(option);
    return found < OPTIONS ? options[found].choices[chosen[found]] : NULL;
}

static bool is_power(int power) {
    return power >= 0 && power <= EMRIBANK_MAX_CALIBRATION_POWER;
}

emribank_status emribank_model_calibrate(emribank_model *model,
                                         const emribank_calibration_term *terms, size_t count,
                                         emribank_error *error) {
    if (!(model->traits & CALIBRATED))
        return FAIL(error, EMRIBANK_INVALID, "%s takes no calibration", emribank_model_name(model));
    if (count > EMRIBANK_MAX_CALIBRATION_TERMS)
        return FAIL(error, EMRIBANK_INVALID, "a calibration has at most %d terms, not %zu",
                    EMRIBANK_MAX_CALIBRATION_TERMS, count);
    for (size_t i = 0; i < count; i++) {
        const emribank_calibration_term *term = &terms[i];
        if (!factorized_has_mode(term->l, term->m))
            return FAIL(error, EMRIBANK_INVALID,
                        "calibration term %zu names the mode (%d, %d); l runs from 2 to %d, and m "
                        "from 1 to l",
                        i + 1, term->l, term->m, FACTORIZED_MAX_L);
        if (!is_power(term->q_power) || !is_power(term->v_power))
            return FAIL(error, EMRIBANK_INVALID, "calibration term %zu has a power outside 0 to %d",
                        i + 1, EMRIBANK_MAX_CALIBRATION_POWER);
        if (!isfinite(term->a) || !isfinite(term->b))
            return FAIL(error, EMRIBANK_INVALID,
                        "calibration term %zu has a coefficient that is not finite", i + 1);
    }
    if (count)
        memmove(model->flux.calibration, terms, count * sizeof *terms);
    model->flux.calibration_count = count;
    return EMRIBANK_OK;
}

size_t emribank_model_calibration(const emribank_model *model,
                                  const emribank_calibration_term **terms) {
    if (terms)
        *terms = model->flux.calibration;
    return model->flux.calibration_count;
}

static emribank_status check_spins(const emribank_model *model, double q1, double q2,
                                   emribank_error *error) {
    if (!(fabs(q1) <= EMRIBANK_MAX_Q1))
        return FAIL(error, EMRIBANK_INVALID, "q1 = %.15g is outside -%g to %g", q1, EMRIBANK_MAX_Q1,
                    EMRIBANK_MAX_Q1);
    if (!(fabs(q2) <= 1))
        return FAIL(error, EMRIBANK_INVALID, "q2 = %.15g is outside -1 to 1", q2);
    if (model->potential != POTENTIAL_LOG && (q1 != 0 || q2 != 0))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s = %.15g, but the Pade potentials need both spins zero",
                    q1 != 0 ? "q1" : "q2", q1 != 0 ? q1 : q2);
    return EMRIBANK_OK;
}

static emribank_status check_mass(const char *name, double mass, emribank_error *error) {
    if (mass >= MIN_MASS && mass <= MAX_MASS)
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID, "%s = %.15g must be positive, from %g to %g solar masses",
                name, mass, MIN_MASS, MAX_MASS);
}

emribank_status emribank_model_check(const emribank_model *model, const emribank_binary *binary,
                                     emribank_error *error) {
    TRY(check_mass("m1", binary->m1, error));
    TRY(check_mass("m2", binary->m2, error));
    double limit = models[model->row].max_mass_ratio;
    if (binary->m2 > limit * RATIO_SLACK * binary->m1)
        return FAIL(error, EMRIBANK_INVALID,
                    "m2/m1 = %.15g (m1 = %.15g, m2 = %.15g) is above %g, the limit of %s",
                    binary->m2 / binary->m1, binary->m1, binary->m2, limit,
                    emribank_model_name(model));
    return check_spins(model, binary->q1, binary->q2, error);
}

emribank_status model_check_shape(const emribank_model *model, const emribank_shape *shape,
                                  emribank_error *error) {
    double ratio = models[model->row].max_mass_ratio;
    double limit = model->primary_convention ? ratio : ratio / ((1 + ratio) * (1 + ratio));
    if (!(shape->nu >= 0 && shape->nu <= limit * RATIO_SLACK * RATIO_SLACK))
        return FAIL(error, EMRIBANK_INVALID, "nu = %.15g is outside 0 to %.6g, the range of %s",
                    shape->nu, limit, emribank_model_name(model));
    return check_spins(model, shape->q1, shape->q2, error);
}

bool model_is_outside_validity(const emribank_model *model, const emribank_binary *binary,
                               double v_final) {
    return binary->m2 > 0.01 * RATIO_SLACK * binary->m1 ||
           (model->traits & SERIES_FLUX && binary->q1 > 0.9 && v_final > 0.5);
}

void emribank_model_scales(const emribank_model *model, const emribank_binary *binary,
                           double *mass_s, double *nu) {
    double mass = model->primary_convention ? binary->m1 : binary->m1 + binary->m2;
    *mass_s = mass * EMRIBANK_SOLAR_MASS_S;
    *nu = binary->m1 * binary->m2 / (mass * mass);
}
