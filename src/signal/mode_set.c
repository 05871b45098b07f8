/* A model's modes are costly and smooth, so they are sampled at a few dozen nodes and fitted. */
#include "signal/mode_set.h"

#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include "signal/mode_ranking.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fits use 24 nodes, then 48 and 96 while their last terms exceed this share of their largest. */
enum { FIRST_NODES = 24, LEVELS = 3 };
static const double fit_tolerance = 1e-8;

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

static emribank_status fit_mode(const emribank_model *model, const emribank_template *inspiral,
                                emribank_lm lm, mode_series *series, emribank_error *error) {
    for (int level = 0; level < LEVELS; level++) {
        size_t nodes = (size_t)FIRST_NODES << level;
        double x[MODE_MAX_TERMS], h_lm[2 * MODE_MAX_TERMS];
        for (size_t j = 0; j < nodes; j++)
            x[j] = chebyshev_node(nodes, j);
        TRY(template_mode(model, inspiral, lm, nodes, x, h_lm, error));
        fit_complex(nodes, x, h_lm, series);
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

static emribank_status take_share(mode_set *set, const emribank_model *model,
                                  const emribank_template *inspiral, double share,
                                  emribank_error *error) {
    emribank_lm lm[MOST_MODES];
    size_t count;
    TRY(strongest_modes(model, inspiral, share, lm, &count, error));
    return take_list(set, model, lm, count, error);
}

emribank_status mode_set_init(mode_set *set, const emribank_model *model,
                              const emribank_template *inspiral,
                              const emribank_waveform_options *options, emribank_error *error) {
    *set = (mode_set){0};
    if (options->mode_count)
        TRY(take_list(set, model, options->modes, options->mode_count, error));
    else if (options->power_share > 0)
        TRY(take_share(set, model, inspiral, options->power_share, error));
    else
        TRY(take_list(set, model, &(emribank_lm){2, 2}, 1, error));
    for (size_t i = 0; i < set->count; i++)
        TRY(fit_mode(model, inspiral, set->lm[i], &set->series[i], error));
    return EMRIBANK_OK;
}

void mode_set_free(mode_set *set) {
    free(set->lm);
    free(set->series);
    *set = (mode_set){0};
}
