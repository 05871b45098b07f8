/* A model's modes are costly and smooth, so they are sampled at a few dozen nodes and fitted. */
#include "signal/mode_set.h"

#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fits use 24 nodes, then 48 and 96 while their last terms exceed this share of their largest. */
enum { FIRST_NODES = 24, LEVELS = 3 };
static const double fit_tolerance = 1e-8;

typedef struct {
    const emribank_model *model;
    const emribank_template *inspiral;
    emribank_shape shape;
    double v_lower, v_final;
    double x[LEVELS][MODE_MAX_TERMS], v[LEVELS][MODE_MAX_TERMS]; /* filled when first needed */
} mode_sampler;

static void sampler_init(mode_sampler *sampler, const emribank_model *model,
                         const emribank_template *inspiral) {
    double mass_s, nu;
    emribank_model_scales(model, &inspiral->binary, &mass_s, &nu);
    *sampler = (mode_sampler){.model = model,
                              .inspiral = inspiral,
                              .shape = {nu, inspiral->binary.q1, inspiral->binary.q2},
                              .v_lower = cbrt(M_PI * mass_s * inspiral->f_lower),
                              .v_final = cbrt(M_PI * mass_s * inspiral->f_final)};
}

static emribank_status sample_mode(mode_sampler *sampler, emribank_lm lm, int level, double *h_lm,
                                   emribank_error *error) {
    size_t nodes = (size_t)FIRST_NODES << level;
    double *x = sampler->x[level], *v = sampler->v[level];
    if (v[0] == 0)
        for (size_t j = 0; j < nodes; j++) {
            x[j] = chebyshev_node(nodes, j);
            v[j] = sampler->v_lower * pow(sampler->v_final / sampler->v_lower, (1 + x[j]) / 2);
        }
    return emribank_mode(sampler->model, &sampler->shape, lm.l, lm.m, nodes, v, h_lm, error);
}

/* chebyshev_fit for complex values, with the recurrence in place of its cosines. */
static void fit_complex(size_t nodes, const double *x, const double *h_lm, mode_series *series) {
    *series = (mode_series){.terms = nodes};
    for (size_t j = 0; j < nodes; j++) {
        double t = 2 / (double)nodes, t_before = t * x[j];
        for (size_t k = 0; k < nodes; k++) {
            series->re[k] += t * h_lm[2 * j];
            series->im[k] += t * h_lm[2 * j + 1];
            double t_next = 2 * x[j] * t - t_before;
            t_before = t;
            t = t_next;
        }
    }
    series->re[0] /= 2;
    series->im[0] /= 2;
}

static void drop_negligible_terms(mode_series *series) {
    double size[MODE_MAX_TERMS], largest = 0;
    for (size_t k = 0; k < series->terms; k++) {
        size[k] = fabs(series->re[k]) + fabs(series->im[k]);
        largest = fmax(largest, size[k]);
    }
    while (series->terms > 1 && size[series->terms - 1] <= fit_tolerance * largest) {
        series->terms--;
        series->re[series->terms] = series->im[series->terms] = 0;
    }
}

static emribank_status fit_mode(mode_sampler *sampler, emribank_lm lm, mode_series *series,
                                emribank_error *error) {
    for (int level = 0; level < LEVELS; level++) {
        size_t nodes = (size_t)FIRST_NODES << level;
        double h_lm[2 * MODE_MAX_TERMS];
        TRY(sample_mode(sampler, lm, level, h_lm, error));
        fit_complex(nodes, sampler->x[level], h_lm, series);
        drop_negligible_terms(series);
        if (series->terms + 2 <= nodes)
            break;
    }
    return EMRIBANK_OK;
}

static emribank_status allocate(mode_set *set, size_t count, emribank_error *error) {
    if (count == 0)
        return FAIL(error, EMRIBANK_INVALID, "the model has no modes");
    set->count = count;
    set->lm = calloc(count, sizeof *set->lm);
    set->series = calloc(count, sizeof *set->series);
    return set->lm && set->series ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

static int highest_l(const emribank_model *model) {
    int l = 2;
    while (l < EMRIBANK_MAX_L && emribank_model_has_mode(model, l + 1, l + 1))
        l++;
    return l;
}

static emribank_status take_list(mode_set *set, const emribank_model *model, const emribank_lm *lm,
                                 size_t count, emribank_error *error) {
    for (size_t i = 0; i < count; i++) {
        if (!emribank_model_has_mode(model, lm[i].l, lm[i].m))
            return FAIL(error, EMRIBANK_INVALID,
                        "the model %s has no mode (%d,%d): its modes have l from 2 to %d and m "
                        "from 1 to l",
                        emribank_model_name(model), lm[i].l, lm[i].m, highest_l(model));
        for (size_t j = 0; j < i; j++)
            if (lm[j].l == lm[i].l && lm[j].m == lm[i].m)
                return FAIL(error, EMRIBANK_INVALID, "the mode (%d,%d) is listed twice", lm[i].l,
                            lm[i].m);
    }
    TRY(allocate(set, count, error));
    memcpy(set->lm, lm, count * sizeof *lm);
    return EMRIBANK_OK;
}

typedef struct {
    emribank_lm lm;
    double power;
} ranked_mode;

static int stronger_first(const void *first, const void *second) {
    const ranked_mode *a = first, *b = second;
    if (a->power != b->power)
        return a->power > b->power ? -1 : 1;
    return a->lm.l != b->lm.l ? a->lm.l - b->lm.l : b->lm.m - a->lm.m;
}

/* Fejer's weights for an integral over time, up to a factor. */
static void time_weights(const emribank_template *inspiral, double weight[FIRST_NODES]) {
    double dt_dx[EMRIBANK_MAX_TERMS];
    chebyshev_derivative(inspiral->terms, inspiral->time, dt_dx);
    for (size_t j = 0; j < FIRST_NODES; j++) {
        double x = chebyshev_node(FIRST_NODES, j), sum = 1;
        for (int k = 2; k < FIRST_NODES; k += 2)
            sum -= 2 * cos(k * acos(x)) / (k * k - 1);
        weight[j] = sum * fabs(chebyshev_value(inspiral->terms, dt_dx, x));
    }
}

static emribank_status rank_modes(mode_sampler *sampler, ranked_mode *ranked, size_t *count,
                                  emribank_error *error) {
    double weight[FIRST_NODES], h_lm[2 * FIRST_NODES];
    time_weights(sampler->inspiral, weight);
    for (int l = 2; l <= EMRIBANK_MAX_L; l++)
        for (int m = 1; m <= l; m++) {
            if (!emribank_model_has_mode(sampler->model, l, m))
                continue;
            ranked_mode *mode = &ranked[(*count)++];
            *mode = (ranked_mode){{l, m}, 0};
            TRY(sample_mode(sampler, mode->lm, 0, h_lm, error));
            for (int j = 0; j < 2 * FIRST_NODES; j++)
                mode->power += weight[j / 2] * h_lm[j] * h_lm[j];
        }
    qsort(ranked, *count, sizeof *ranked, stronger_first);
    return EMRIBANK_OK;
}

/* Counts from the weak end, so that a share of 1 keeps even modes below the sum's rounding. */
static size_t modes_for_share(const ranked_mode *ranked, size_t count, double share) {
    double total = 0, dropped = 0;
    for (size_t i = 0; i < count; i++)
        total += ranked[i].power;
    while (count > 1 && (dropped += ranked[count - 1].power) < (1 - share) * total)
        count--;
    return count;
}

static emribank_status take_share(mode_set *set, mode_sampler *sampler, double share,
                                  emribank_error *error) {
    ranked_mode *ranked = calloc((size_t)EMRIBANK_MAX_L * EMRIBANK_MAX_L, sizeof *ranked);
    if (!ranked)
        return FAIL_NO_MEMORY(error);
    size_t count = 0;
    emribank_status status = rank_modes(sampler, ranked, &count, error);
    if (status == EMRIBANK_OK)
        status = allocate(set, modes_for_share(ranked, count, share), error);
    for (size_t i = 0; status == EMRIBANK_OK && i < set->count; i++)
        set->lm[i] = ranked[i].lm;
    free(ranked);
    return status;
}

emribank_status mode_set_init(mode_set *set, const emribank_model *model,
                              const emribank_template *inspiral,
                              const emribank_waveform_options *options, emribank_error *error) {
    mode_sampler sampler;
    sampler_init(&sampler, model, inspiral);
    *set = (mode_set){0};
    if (options->mode_count)
        TRY(take_list(set, model, options->modes, options->mode_count, error));
    else if (options->power_share > 0)
        TRY(take_share(set, &sampler, options->power_share, error));
    else
        TRY(take_list(set, model, &(emribank_lm){2, 2}, 1, error));
    for (size_t i = 0; i < set->count; i++)
        TRY(fit_mode(&sampler, set->lm[i], &set->series[i], error));
    return EMRIBANK_OK;
}

void mode_set_free(mode_set *set) {
    free(set->lm);
    free(set->series);
    *set = (mode_set){0};
}
