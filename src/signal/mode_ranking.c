#include "signal/mode_ranking.h"

#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include "signal/template_mode.h"
#include <math.h>
#include <stdlib.h>

enum { NODES = 24 };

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
static void time_weights(const emribank_template *inspiral, const double x[NODES],
                         double weight[NODES]) {
    double dt_dx[EMRIBANK_MAX_TERMS];
    chebyshev_derivative(inspiral->terms, inspiral->time, dt_dx);
    for (size_t j = 0; j < NODES; j++) {
        double sum = 1;
        for (int k = 2; k < NODES; k += 2)
            sum -= 2 * cos(k * acos(x[j])) / (k * k - 1);
        weight[j] = sum * fabs(chebyshev_value(inspiral->terms, dt_dx, x[j]));
    }
}

static emribank_status rank_modes(const emribank_model *model, const emribank_template *inspiral,
                                  ranked_mode *ranked, size_t *count, emribank_error *error) {
    double x[NODES], weight[NODES], h_lm[2 * NODES];
    for (size_t j = 0; j < NODES; j++)
        x[j] = chebyshev_node(NODES, j);
    time_weights(inspiral, x, weight);
    for (int l = 2; l <= EMRIBANK_MAX_L; l++)
        for (int m = 1; m <= l; m++) {
            if (!emribank_model_has_mode(model, l, m))
                continue;
            ranked_mode *mode = &ranked[(*count)++];
            *mode = (ranked_mode){{l, m}, 0};
            TRY(template_mode(model, inspiral, mode->lm, NODES, x, h_lm, error));
            for (int j = 0; j < 2 * NODES; j++)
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

emribank_status strongest_modes(const emribank_model *model, const emribank_template *inspiral,
                                double share, emribank_lm lm[MOST_MODES], size_t *count,
                                emribank_error *error) {
    ranked_mode ranked[MOST_MODES];
    size_t all = 0;
    TRY(rank_modes(model, inspiral, ranked, &all, error));
    *count = modes_for_share(ranked, all, share);
    for (size_t i = 0; i < *count; i++)
        lm[i] = ranked[i].lm;
    return EMRIBANK_OK;
}
