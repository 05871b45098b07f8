/* Noise curves as objects: the built-in formulas and users' tables behind one set of knots. */
#include "signal/noise.h"

#include "numeric/error.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Knots of a built-in curve in each e-fold of frequency; below 0.1 Hz they follow it to 1e-3. */
enum { KNOTS_PER_E_FOLD = 256 };

/* A panel ends where the log-log slope jumps by KINK, or has changed by BEND in all. */
static const double KINK = 0.25, BEND = 8;

const char *emribank_noise_list(size_t index) {
    const noise_curve *curve = noise_curve_at(index);
    return curve ? curve->name : NULL;
}

void emribank_noise_free(emribank_noise *noise) {
    if (!noise)
        return;
    free(noise->knots);
    free(noise->knot_of_cell);
    free(noise->breaks);
    free(noise);
}

static emribank_noise *noise_allocate(const char *name, size_t count, double f_low, double f_high) {
    emribank_noise *noise = calloc(1, sizeof *noise);
    if (!noise)
        return NULL;
    snprintf(noise->name, sizeof noise->name, "%s", name);
    noise->f_low_hz = f_low;
    noise->f_high_hz = f_high;
    noise->knot_count = count;
    noise->knots = calloc(count, sizeof *noise->knots);
    noise->knot_of_cell = calloc(count + 1, sizeof *noise->knot_of_cell);
    noise->breaks = calloc(count, sizeof *noise->breaks);
    if (noise->knots && noise->knot_of_cell && noise->breaks)
        return noise;
    emribank_noise_free(noise);
    return NULL;
}

static void find_breaks(emribank_noise *noise) {
    double bend = 0;
    for (size_t i = 1; i + 1 < noise->knot_count; i++) {
        double jump = fabs(noise->knots[i].slope - noise->knots[i - 1].slope);
        bend += jump;
        if (jump > KINK || bend > BEND) {
            noise->breaks[noise->break_count++] = noise->knots[i].u;
            bend = 0;
        }
    }
    noise->breaks[noise->break_count++] = INFINITY;
}

/* Completes a curve whose knots have their u and ln_psd. */
static void index_knots(emribank_noise *noise) {
    noise_knot *knots = noise->knots;
    size_t last = noise->knot_count - 1;
    for (size_t i = 0; i < last; i++)
        knots[i].slope = (knots[i + 1].ln_psd - knots[i].ln_psd) / (knots[i + 1].u - knots[i].u);
    noise->cells_per_u = (double)last / (knots[last].u - knots[0].u);
    knots[last].u = INFINITY;
    uint32_t knot = 0;
    for (size_t cell = 0; cell <= noise->knot_count; cell++) {
        while (knots[knot + 1].u <= knots[0].u + ((double)cell + 1e-9) / noise->cells_per_u)
            knot++;
        noise->knot_of_cell[cell] = knot;
    }
    find_breaks(noise);
}

static emribank_status refuse_name(const char *name, emribank_error *error) {
    char names[256] = "";
    size_t used = 0;
    for (size_t i = 0; emribank_noise_list(i) && used < sizeof names; i++)
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                                 emribank_noise_list(i));
    return FAIL(error, EMRIBANK_INVALID, "there is no noise curve '%.200s'; the curves are %s",
                name, names);
}

emribank_status emribank_noise_new(const char *name, emribank_noise **noise,
                                   emribank_error *error) {
    if (!name || !noise)
        return FAIL(error, EMRIBANK_INVALID, "emribank_noise_new: an argument is NULL");
    *noise = NULL;
    const noise_curve *curve = noise_curve_at(0);
    for (size_t i = 1; curve && strcmp(curve->name, name) != 0; i++)
        curve = noise_curve_at(i);
    if (!curve)
        return refuse_name(name, error);

    double u_low = log(NOISE_CURVE_LOW_HZ), span = log(NOISE_CURVE_HIGH_HZ) - u_low;
    size_t count = (size_t)(span * KNOTS_PER_E_FOLD);
    emribank_noise *made = noise_allocate(name, count, NOISE_CURVE_LOW_HZ, NOISE_CURVE_HIGH_HZ);
    if (!made)
        return FAIL_NO_MEMORY(error);
    made->curve = curve;
    for (size_t i = 0; i < count; i++) {
        double u = u_low + span * (double)i / (double)(count - 1);
        made->knots[i] = (noise_knot){u, log(curve->psd(curve->galaxy, exp(u))), 0};
    }
    index_knots(made);
    *noise = made;
    return EMRIBANK_OK;
}

/* Within this range no integral overflows. */
static bool is_in_range(double x) {
    return x >= 1e-200 && x <= 1e200;
}

static emribank_status check_table(const char *name, size_t count, const double *f_hz,
                                   const double *psd, emribank_error *error) {
    if (count < 2 || count > UINT32_MAX)
        return FAIL(error, EMRIBANK_INVALID,
                    "noise %s has %zu points, and needs from 2 to 4e9: give the curve over the "
                    "whole band",
                    name, count);
    for (size_t i = 0; i < count; i++) {
        if (!is_in_range(f_hz[i]))
            return FAIL(error, EMRIBANK_INVALID,
                        "noise %s: the frequency of point %zu is %g Hz, and must be positive, "
                        "from 1e-200 to 1e200: remove that point",
                        name, i + 1, f_hz[i]);
        if (!is_in_range(psd[i]))
            return FAIL(error, EMRIBANK_INVALID,
                        "noise %s: the density at %g Hz (point %zu) is %g, and must be positive, "
                        "from 1e-200 to 1e200: correct or remove that point",
                        name, f_hz[i], i + 1, psd[i]);
        if (i > 0 && !(log(f_hz[i] / f_hz[i - 1]) > 1e-13))
            return FAIL(error, EMRIBANK_INVALID,
                        "noise %s: %g Hz (point %zu) follows %g Hz: sort the points by rising "
                        "frequency, and give each frequency once",
                        name, f_hz[i], i + 1, f_hz[i - 1]);
    }
    return EMRIBANK_OK;
}

emribank_status emribank_noise_from_table(const char *name, size_t count, const double *f_hz,
                                          const double *psd, emribank_noise **noise,
                                          emribank_error *error) {
    if (!noise || (count > 0 && (!f_hz || !psd)))
        return FAIL(error, EMRIBANK_INVALID, "emribank_noise_from_table: an argument is NULL");
    *noise = NULL;
    name = name ? name : "table";
    TRY(check_table(name, count, f_hz, psd, error));
    emribank_noise *made = noise_allocate(name, count, f_hz[0], f_hz[count - 1]);
    if (!made)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        made->knots[i] = (noise_knot){log(f_hz[i]), log(psd[i]), 0};
    index_knots(made);
    *noise = made;
    return EMRIBANK_OK;
}

const char *emribank_noise_name(const emribank_noise *noise) {
    return noise->name;
}

void emribank_noise_psd(const emribank_noise *noise, size_t count, const double *f_hz,
                        double *psd) {
    for (size_t i = 0; i < count; i++) {
        double f = f_hz[i];
        if (!(f >= noise->f_low_hz && f <= noise->f_high_hz))
            psd[i] = NAN;
        else if (noise->curve)
            psd[i] = noise->curve->psd(noise->curve->galaxy, f);
        else
            psd[i] = exp(noise_ln_psd(noise, log(f)));
    }
}

void emribank_noise_range(const emribank_noise *noise, double *f_low_hz, double *f_high_hz) {
    *f_low_hz = noise->f_low_hz;
    *f_high_hz = noise->f_high_hz;
}

emribank_status emribank_noise_check(const emribank_noise *noise, double f_low_hz, double f_high_hz,
                                     emribank_error *error) {
    const double rounding = 1e-14;
    if (f_low_hz >= noise->f_low_hz * (1 - rounding) &&
        f_high_hz <= noise->f_high_hz * (1 + rounding))
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID,
                "noise %s covers %g to %g Hz, but the signal runs from %g to %g Hz: extend the "
                "curve, or narrow the band with f_min and f_max",
                noise->name, noise->f_low_hz, noise->f_high_hz, f_low_hz, f_high_hz);
}

double emribank_noise_channel_factor(const emribank_noise *noise) {
    return noise->curve ? noise->curve->channel_factor : TWO_CHANNEL_FACTOR;
}

double noise_panel_end(const emribank_noise *noise, double u, double u_end, double widest) {
    size_t low = 0, high = noise->break_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (noise->breaks[middle] > u)
            high = middle;
        else
            low = middle + 1;
    }
    double end = noise->breaks[low] < u_end ? noise->breaks[low] : u_end;
    if (end - u <= widest * (1 + 1e-9))
        return end;
    double next = u + (end - u) / ceil((end - u) / widest);
    return next > u ? next : end;
}
