/* Making a waveform: its options, its modes, and their sums by harmonic. Modes of one m share a
 * carrier, so for polarizations and channels they are summed once, as series, not at each sample.
 */
#include "numeric/error.h"
#include "signal/spin_harmonic.h"
#include "signal/waveform_parts.h"
#include <math.h>
#include <stdlib.h>

static emribank_status check_template(const emribank_model *model,
                                      const emribank_template *inspiral, emribank_error *error) {
    if (inspiral->flags & EMRIBANK_FLAG_NO_INSPIRAL)
        return FAIL(error, EMRIBANK_INVALID, "the template has no inspiral (flag 4)");
    if (!inspiral->time || !inspiral->phase || inspiral->terms < EMRIBANK_MIN_TERMS ||
        inspiral->terms > EMRIBANK_MAX_TERMS)
        return FAIL(error, EMRIBANK_INVALID, "the template needs series of %d to %d terms",
                    EMRIBANK_MIN_TERMS, EMRIBANK_MAX_TERMS);
    if (!(inspiral->f_lower > 0 && inspiral->f_final > inspiral->f_lower &&
          isfinite(inspiral->f_final) && inspiral->duration > 0 &&
          inspiral->duration <= 1.001 * EMRIBANK_MAX_DURATION_S))
        return FAIL(error, EMRIBANK_INVALID,
                    "the template runs from %g to %g Hz in %g s, but a waveform needs a rising "
                    "band and at most 100 years",
                    inspiral->f_lower, inspiral->f_final, inspiral->duration);
    return emribank_model_check(model, &inspiral->binary, error);
}

static emribank_status check_polar_angle(const char *name, double angle, emribank_error *error) {
    if (!(angle >= 0 && angle <= M_PI + 1e-3)) /* 3.142 is pi */
        return FAIL(error, EMRIBANK_INVALID, "%s must be from 0 to pi radians, not %g", name,
                    angle);
    return EMRIBANK_OK;
}

static emribank_status check_options(const emribank_waveform_options *options,
                                     emribank_error *error) {
    if (options->size != sizeof *options)
        return FAIL(error, EMRIBANK_INVALID,
                    "start the options from this release's EMRIBANK_WAVEFORM_OPTIONS_INIT");
    if ((unsigned)options->quantity > EMRIBANK_CHANNELS ||
        (unsigned)options->domain > EMRIBANK_FREQUENCY)
        return FAIL(error, EMRIBANK_INVALID, "there is no quantity %d in a domain %d",
                    (int)options->quantity, (int)options->domain);
    if (!(options->power_share >= 0 && options->power_share <= 1))
        return FAIL(error, EMRIBANK_INVALID,
                    "the share of power must be from 0 to 1, such as 0.99, not %g",
                    options->power_share);
    if (options->mode_count && (!options->modes || options->power_share > 0))
        return FAIL(error, EMRIBANK_INVALID, "give either a list of modes or a share of power");
    if (!(options->distance_gpc > 0 && isfinite(options->distance_gpc)))
        return FAIL(error, EMRIBANK_INVALID, "the distance must be positive, not %g Gpc",
                    options->distance_gpc);
    if (!isfinite(options->phase + options->start_s + options->sky_phi + options->polarization))
        return FAIL(error, EMRIBANK_INVALID,
                    "the phase, start, sky longitude and polarization must be finite");
    TRY(check_polar_angle("the inclination", options->inclination, error));
    return check_polar_angle("the sky's colatitude", options->sky_theta, error);
}

static int common_divisor(int a, int b) {
    while (b) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Fills at most max(modes, 2 EMRIBANK_MAX_L) terms, and returns their number. */
static size_t list_terms(const mode_set *modes, emribank_quantity quantity, waveform_term *terms) {
    size_t count = 0;
    if (quantity == EMRIBANK_MODES) {
        for (int m = 1; m <= EMRIBANK_MAX_L; m++)
            for (size_t i = 0; i < modes->count; i++)
                if (modes->lm[i].m == m)
                    terms[count++] = (waveform_term){m, i};
        return count;
    }
    int step = modes->lm[0].m, highest = step;
    for (size_t i = 1; i < modes->count; i++) {
        step = common_divisor(step, modes->lm[i].m);
        highest = modes->lm[i].m > highest ? modes->lm[i].m : highest;
    }
    for (int m = step; m <= highest; m += step) {
        terms[count++] = (waveform_term){m, 0};
        terms[count++] = (waveform_term){m, 1};
    }
    return count;
}

static void add_multiple(mode_series *sum, const mode_series *mode, double re, double im) {
    sum->terms = mode->terms > sum->terms ? mode->terms : sum->terms;
    for (size_t k = 0; k < mode->terms; k++) {
        sum->re[k] += re * mode->re[k] - im * mode->im[k];
        sum->im[k] += re * mode->im[k] + im * mode->re[k];
    }
}

/* With Y' = (-1)^l Y_l,-m, a mode and its partner give h+ = Re((Y + Y') h_lm) and
 * hx = Re(i (Y - Y') h_lm). */
static void sum_source(const emribank_waveform *waveform, waveform_term term, double strain,
                       mode_series *source) {
    const mode_set *modes = &waveform->modes;
    if (waveform->options.quantity == EMRIBANK_MODES) {
        add_multiple(source, &modes->series[term.series], strain, 0);
        return;
    }
    for (size_t i = 0; i < modes->count; i++) {
        emribank_lm lm = modes->lm[i];
        if (lm.m != term.m)
            continue;
        double y = spin_harmonic(lm.l, lm.m, waveform->options.inclination);
        double partner =
            (lm.l % 2 ? -1 : 1) * spin_harmonic(lm.l, -lm.m, waveform->options.inclination);
        if (term.series == 0)
            add_multiple(source, &modes->series[i], strain * (y + partner), 0);
        else
            add_multiple(source, &modes->series[i], 0, strain * (y - partner));
    }
}

static emribank_status build(emribank_waveform *waveform, const emribank_model *model,
                             const emribank_template *inspiral,
                             const emribank_waveform_options *options, emribank_error *error) {
    TRY(mode_set_init(&waveform->modes, model, inspiral, options, error));
    waveform->terms =
        calloc(waveform->modes.count + (size_t)2 * EMRIBANK_MAX_L, sizeof *waveform->terms);
    if (!waveform->terms)
        return FAIL_NO_MEMORY(error);
    waveform->term_count = list_terms(&waveform->modes, options->quantity, waveform->terms);

    mode_series *sources = calloc(waveform->term_count + 1, sizeof *sources);
    if (!sources)
        return FAIL_NO_MEMORY(error);
    double mass_s, nu;
    emribank_model_scales(model, &inspiral->binary, &mass_s, &nu);
    double strain = nu * mass_s * EMRIBANK_LIGHT_M_PER_S / (options->distance_gpc * EMRIBANK_GPC_M);
    for (size_t i = 0; i < waveform->term_count; i++)
        sum_source(waveform, waveform->terms[i], strain, &sources[i]);
    emribank_status status = waveform_fit(waveform, inspiral, sources, error);
    free(sources);
    return status;
}

emribank_status emribank_waveform_new(const emribank_model *model,
                                      const emribank_template *inspiral,
                                      const emribank_waveform_options *options,
                                      emribank_waveform **waveform, emribank_error *error) {
    *waveform = NULL;
    TRY(check_options(options, error));
    TRY(check_template(model, inspiral, error));
    emribank_waveform *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL_NO_MEMORY(error);
    made->options = *options;
    made->options.modes = NULL;
    made->simd = emribank_simd_active();
    made->f_lower = inspiral->f_lower;
    made->f_final = inspiral->f_final;
    emribank_status status = build(made, model, inspiral, options, error);
    if (status == EMRIBANK_OK)
        *waveform = made;
    else
        emribank_waveform_free(made);
    return status;
}

void emribank_waveform_free(emribank_waveform *waveform) {
    if (!waveform)
        return;
    mode_set_free(&waveform->modes);
    free(waveform->terms);
    free(waveform->edges);
    free(waveform->turns);
    free(waveform->envelopes);
    free(waveform);
}

size_t emribank_waveform_modes(const emribank_waveform *waveform, const emribank_lm **modes) {
    if (modes)
        *modes = waveform->modes.lm;
    return waveform->modes.count;
}

void emribank_waveform_band(const emribank_waveform *waveform, double *f_low_hz,
                            double *f_high_hz) {
    int lowest = EMRIBANK_MAX_L;
    for (size_t i = 0; i < waveform->modes.count; i++)
        lowest = waveform->modes.lm[i].m < lowest ? waveform->modes.lm[i].m : lowest;
    *f_low_hz = lowest * waveform->f_lower / 2;
    *f_high_hz = waveform->terms[waveform->term_count - 1].m * waveform->f_final / 2;
}

void emribank_waveform_shape(const emribank_waveform *waveform, size_t *series, size_t *parts) {
    bool modes = waveform->options.quantity == EMRIBANK_MODES;
    *series = modes ? waveform->modes.count : 2;
    *parts = modes || waveform->options.domain == EMRIBANK_FREQUENCY ? 2 : 1;
}
