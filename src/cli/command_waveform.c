#include "cli/waveform_output.h"
#include "parallel/report.h"
#include "signal/correlate.h"
#include <math.h>

static emribank_status arg_quantity_kind(const arguments *args, emribank_waveform_options *options,
                                         emribank_error *error) {
    static const char *const kinds[] = {"polarizations", "modes", "channels", NULL};
    int kind = (int)options->quantity;
    TRY(arg_choice(args, "quantity", kinds, &kind, error));
    if (kind == EMRIBANK_CHANNELS && options->quantity != EMRIBANK_CHANNELS)
        return FAIL(error, EMRIBANK_INVALID,
                    "channels need a sky position: --sky-theta and --sky-phi");
    if (kind != EMRIBANK_CHANNELS)
        TRY(arg_forbid(args, (const char *[]){"sky-theta", NULL}, "is for channels alone", error));
    if (kind == EMRIBANK_MODES)
        TRY(arg_forbid(args, (const char *[]){"inclination", NULL}, "does not change the modes",
                       error));
    options->quantity = (emribank_quantity)kind;
    return EMRIBANK_OK;
}

typedef struct {
    double dt, df; /* 0 if not given */
} step_options;

static emribank_status arg_steps(const arguments *args, emribank_waveform_options *options,
                                 step_options *steps, emribank_error *error) {
    static const char *const domains[] = {"time", "frequency", NULL};
    int domain = arg_given(args, "df") ? EMRIBANK_FREQUENCY : EMRIBANK_TIME;
    TRY(arg_choice(args, "domain", domains, &domain, error));
    options->domain = (emribank_domain)domain;
    if (domain == EMRIBANK_TIME) {
        TRY(arg_forbid(args, (const char *[]){"df", NULL}, "is for the frequency domain", error));
        TRY(arg_require(args, "dt", error));
    }
    options->allow_aliasing = arg_given(args, "allow-aliasing");
    TRY(arg_quantity(args, "start", UNIT_TIME, &options->start_s, error));
    TRY(arg_positive(args, "dt", UNIT_TIME, &steps->dt, error));
    return arg_positive(args, "df", UNIT_FREQUENCY, &steps->df, error);
}

/* How many samples the waveform has in time, which also checks the step. */
static emribank_status length_in_time(const placed_source *source, double dt, size_t *length,
                                      emribank_error *error) {
    emribank_waveform_options options = source->options;
    options.domain = EMRIBANK_TIME;
    emribank_waveform *waveform;
    TRY(emribank_waveform_new(source->system.model, &source->system.inspiral, &options, &waveform,
                              error));
    emribank_status status = emribank_waveform_length(waveform, options.start_s, dt, length, error);
    emribank_waveform_free(waveform);
    return status;
}

/* With a time step, a spectrum has the frequencies of that series' real transform. */
static emribank_status choose_frequencies(step_options steps, sampled_waveform *sampled,
                                          emribank_error *error) {
    const emribank_template *inspiral = &sampled->source->system.inspiral;
    if (chirps_too_little(inspiral->f_lower, inspiral->f_final, inspiral->duration))
        report_warning("this inspiral chirps too little for stationary phase; take a longer "
                       "--duration, or transform the time series");
    size_t samples = 0;
    if (steps.dt > 0)
        TRY(length_in_time(sampled->source, steps.dt, &samples, error));
    sampled->step =
        steps.df > 0 ? steps.df : 1 / (samples ? (double)samples * steps.dt : inspiral->duration);
    TRY(emribank_waveform_length(sampled->waveform, 0, sampled->step, &sampled->length, error));
    if (samples)
        sampled->length = (size_t)fmin(0.5 / (steps.dt * sampled->step) + 1e-6, 0x1p52) + 1;
    return EMRIBANK_OK;
}

static emribank_status write_waveform(const arguments *args, placed_source *source,
                                      emribank_waveform **waveform, emribank_error *error) {
    step_options steps = {0};
    TRY(arg_source(args, source, error));
    TRY(arg_quantity_kind(args, &source->options, error));
    TRY(arg_steps(args, &source->options, &steps, error));
    TRY(emribank_waveform_new(source->system.model, &source->system.inspiral, &source->options,
                              waveform, error));
    sampled_waveform sampled = {.source = source, .waveform = *waveform};
    if (source->options.domain == EMRIBANK_TIME) {
        sampled.origin = source->options.start_s;
        sampled.step = steps.dt;
        TRY(emribank_waveform_length(*waveform, sampled.origin, steps.dt, &sampled.length, error));
    } else {
        TRY(choose_frequencies(steps, &sampled, error));
    }
    const char *path = arg_text(args, "output");
    TRY(waveform_write(&sampled, path, arg_given(args, "force"), error));
    double f_low, f_high;
    size_t modes = emribank_waveform_modes(*waveform, NULL);
    emribank_waveform_band(*waveform, &f_low, &f_high);
    if (path)
        report("wrote %s: %zu samples of %zu mode%s, from %.4g to %.4g Hz", path, sampled.length,
               modes, modes == 1 ? "" : "s", f_low, f_high);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    placed_source source = {0};
    emribank_waveform *waveform = NULL;
    emribank_status status = write_waveform(args, &source, &waveform, error);
    emribank_waveform_free(waveform);
    system_free(&source.system);
    return status;
}

const command command_waveform = {
    .name = "waveform",
    .summary = "write polarizations, modes or LISA's channels",
    .usage = "SYSTEM --dt S -o FILE",
    .description =
        "Writes h+ and hx, the complex modes, or LISA's two long-wavelength channels, in\n"
        "time or, by stationary phase, in frequency. FILE is HDF5, or CSV if its name\n"
        "ends in .csv; without -o the CSV goes to standard output.",
    .example = "emribank waveform --model seob --m1 1e6 --m2 10 --q1 0.9 --duration '1 month' \\\n"
               "    --power 0.99 --inclination '60 deg' --dt 10 -o waveform.h5",
    .options =
        (const command_option[]){
            {"dt", "S", "the time step; for spectra, that of the series they belong to", 0},
            {"df", "F", "the frequency step (default 1 / duration); implies spectra", 0},
            {"domain", "D", "time (default) or frequency", 0},
            {"quantity", "Q", "polarizations (default), modes, or with a sky position channels", 0},
            SOURCE_OPTIONS,
            {"start", "T", "when the inspiral starts, on LISA's clock (default 0)", 0},
            {"allow-aliasing", NULL, "accept a step too long for the highest mode", 0},
            {0}},
    .takes = TAKES_SYSTEM | TAKES_OUTPUT,
    .run = run};
