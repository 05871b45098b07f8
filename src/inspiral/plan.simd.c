/* Where a row ends, about where it starts, and how accurate its profile must be.
 *
 * The guess models dt/dln v as the Newtonian (5/32) v^-8 / nu times a factor that rises from 0 at
 * the ISCO to 1. In u = (exp(8 w) - 1) / 8, where w is the width, its integral is taken as
 *
 *     T(u) = h u + (1 - h) s u^2 / (2 + s u)
 *
 * with h the factor at the row's end and s its rate of rise. That inverts in closed form. A guess
 * that falls short only costs another attempt. */
#include "inspiral/quadrature.h"

#define TIME_MARGIN 1.45 /* the profile covers this many times the guessed duration */

typedef struct {
    vec h, s;
} rate_model;

INLINE vec model_time(rate_model m, vec u) {
    return u * (2 * m.h + m.s * u) / (2 + m.s * u);
}

INLINE vec model_inverse(rate_model m, vec time) {
    vec b = m.h - 0.5 * m.s * time, root = vec_sqrt(b * b + 2 * m.s * time);
    return vec_select(b > 0, 2 * time / (b + root), (root - b) / m.s);
}

/* ln(1 + x), to 1e-7 or better, which is enough for a guess. */
INLINE vec rough_log1p(vec x) {
    return vec_select(x < 1e-8, x, vec_log(1 + x));
}

static void plan_lanes(const engine *e, const emribank_band *band, row_work *const *row) {
    vec nu, q1, q2, mass, f_min, f_max;
    FILL_LANES(nu, row[i]->shape.nu);
    FILL_LANES(q1, row[i]->shape.q1);
    FILL_LANES(q2, row[i]->shape.q2);
    FILL_LANES(mass, row[i]->mass_s);
    FILL_LANES(f_min, row[i]->f_min);
    FILL_LANES(f_max, row[i]->f_max);

    vec infinity = vec_set(INFINITY);
    vec ceiling = vec_any(f_max < infinity) ? vec_log(M_PI * mass * f_max) / 3 : infinity;
    shape_lanes shape = shape_new(nu, q1, q2);
    vec log_v_isco = e->orbit->isco(&shape, e->model.potential, ceiling);
    vec_mask cut = ceiling < log_v_isco;
    vec gap = vec_select(cut, log_v_isco - ceiling, vec_set(0));
    vec v_final = vec_exp(log_v_isco - gap);
    vec f_final = vec_select(cut, f_max, vec_power(v_final, 3) / (M_PI * mass));

    vec width_limit = vec_select(vec_is_nan(f_final), f_final, infinity), u_limit = infinity;
    if (vec_any(f_min > 0)) {
        vec width = vec_log1p((f_final - f_min) / f_min) / 3;
        width_limit = vec_select(f_min > 0, width, width_limit);
        u_limit = vec_select(f_min > 0, vec_exp(8 * width) / 8 - 0.125 + 1e-15, infinity);
    }

    vec s = 2.1 / LIGHT_RING_DISTANCE(log_v_isco);
    rate_model model = {1 - 1 / (1 + s * gap * (1 + 0.7 * s * gap)), s};
    vec unit_s = (5.0 / 32) * mass / (nu * vec_power(v_final, 8));
    vec time = vec_min(band->duration_s / unit_s, model_time(model, u_limit));
    vec guess = vec_min(rough_log1p(8 * model_inverse(model, time)) / 8, width_limit);
    vec width = rough_log1p(8 * model_inverse(model, TIME_MARGIN * band->duration_s / unit_s)) / 8;
    width = vec_min(width_limit, width);

    /* An error in dt/dln v moves time and phase together, and only the change of frequency
     * across the band turns it into an error of the phase at a given time. */
    vec lever = 2 * M_PI * f_final * unit_s * time * vec_min(vec_set(1), 3 * guess);
    vec accuracy = vec_min(vec_set(1e-9), 0.5 * band->tolerance_rad / lever);

    for (int i = 0; i < LANES; i++) {
        row[i]->log_v_isco = log_v_isco[i];
        row[i]->gap = gap[i];
        row[i]->v_final = v_final[i];
        row[i]->f_final = f_final[i];
        row[i]->width_limit = width_limit[i];
        row[i]->width_guess = guess[i];
        row[i]->width = width[i];
        row[i]->accuracy = accuracy[i];
    }
}

void WIDE(plan_rows)(const engine *e, const emribank_band *band, size_t count, row_work *rows) {
    for (size_t first = 0; first < count; first += LANES) {
        row_work *lane[LANES];
        for (size_t i = 0; i < LANES; i++)
            lane[i] = &rows[first + i < count ? first + i : first];
        plan_lanes(e, band, lane);
    }
}
