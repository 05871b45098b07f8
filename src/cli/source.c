#include "cli/source.h"

#include <math.h>
#include <strings.h>

static emribank_status arg_polar_angle(const arguments *args, const char *name, double *angle,
                                       emribank_error *error) {
    TRY(arg_quantity(args, name, UNIT_ANGLE, angle, error));
    if (!(*angle >= 0 && *angle <= M_PI + 1e-3)) /* 3.142 is pi */
        return FAIL(error, EMRIBANK_INVALID,
                    "--%s must be from 0 to pi radians, not %g; degrees are written '60 deg'", name,
                    *angle);
    return EMRIBANK_OK;
}

emribank_status arg_sky(const arguments *args, bool *is_given, double *theta, double *phi,
                        emribank_error *error) {
    *is_given = arg_given(args, "sky-theta") || arg_given(args, "sky-phi");
    if (!*is_given)
        return EMRIBANK_OK;
    TRY(arg_require(args, "sky-theta", error));
    TRY(arg_require(args, "sky-phi", error));
    TRY(arg_polar_angle(args, "sky-theta", theta, error));
    return arg_quantity(args, "sky-phi", UNIT_ANGLE, phi, error);
}

static emribank_status choose_modes(const arguments *args, placed_source *source,
                                    emribank_error *error) {
    emribank_waveform_options *options = &source->options;
    const char *list = arg_text(args, "modes");
    if (!list)
        return arg_positive(args, "power", UNIT_NONE, &options->power_share, error);
    TRY(arg_forbid(args, (const char *[]){"power", NULL}, "and --modes exclude each other", error));
    if (strcasecmp(list, "all") == 0) {
        options->power_share = 1;
        return EMRIBANK_OK;
    }
    options->modes = source->modes;
    return arg_modes(args, "modes", MAX_LISTED_MODES, source->modes, &options->mode_count, error);
}

static emribank_status arg_distance(const arguments *args, placed_source *source,
                                    emribank_error *error) {
    TRY(arg_quantity(args, "redshift", UNIT_NONE, &source->redshift, error));
    if (source->redshift != 0) {
        TRY(arg_forbid(args, (const char *[]){"bank", NULL},
                       "has its masses in the detector's frame; give --distance, not --redshift",
                       error));
        TRY(emribank_redshift(source->redshift, &source->system.binary,
                              &source->options.distance_gpc, error));
    }
    return arg_positive(args, "distance", UNIT_DISTANCE, &source->options.distance_gpc, error);
}

emribank_status arg_source(const arguments *args, placed_source *source, emribank_error *error) {
    *source = (placed_source){.options = EMRIBANK_WAVEFORM_OPTIONS_INIT};
    emribank_waveform_options *options = &source->options;
    bool has_sky;
    TRY(arg_system(args, &source->system, error));
    TRY(choose_modes(args, source, error));
    TRY(arg_distance(args, source, error));
    TRY(arg_polar_angle(args, "inclination", &options->inclination, error));
    TRY(arg_quantity(args, "phase", UNIT_ANGLE, &options->phase, error));
    TRY(arg_quantity(args, "polarization", UNIT_ANGLE, &options->polarization, error));
    TRY(arg_sky(args, &has_sky, &options->sky_theta, &options->sky_phi, error));
    if (has_sky)
        options->quantity = EMRIBANK_CHANNELS;
    else
        TRY(arg_forbid(args, (const char *[]){"polarization", NULL},
                       "needs a sky position: --sky-theta and --sky-phi", error));
    return system_build(&source->system, error);
}

void layout_set_source(file_layout *layout, const placed_source *source) {
    const emribank_waveform_options *options = &source->options;
    const emribank_template *inspiral = &source->system.inspiral;
    layout_set_system(layout, &source->system);
    layout_set_number(layout, "f_lower", inspiral->f_lower);
    layout_set_number(layout, "f_final", inspiral->f_final);
    layout_set_number(layout, "redshift", source->redshift);
    layout_set_number(layout, "distance", options->distance_gpc);
    layout_set_number(layout, "inclination", options->inclination);
    layout_set_number(layout, "phase", options->phase);
    layout_set_number(layout, "signal_start", options->start_s);
    layout_set_number(layout, "end_time", options->start_s + inspiral->duration);
    if (options->quantity == EMRIBANK_CHANNELS) {
        layout_set_number(layout, "sky_theta", options->sky_theta);
        layout_set_number(layout, "sky_phi", options->sky_phi);
        layout_set_number(layout, "polarization", options->polarization);
    }
}
