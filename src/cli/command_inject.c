#include "cli/source.h"
#include "parallel/report.h"
#include "store/noise_attributes.h"
#include "store/writer.h"
#include "task/search/inject.h"
#include <math.h>
#include <stdio.h>

typedef struct {
    placed_source source;
    noise_spec noise_spec;
    emribank_noise *noise;
    injection plan;
    strain_data data;
    file_writer *writer;
    file_layout layout;
} inject_state;

static emribank_status arg_injection(const arguments *args, injection *plan,
                                     emribank_error *error) {
    if (plan->source.quantity != EMRIBANK_CHANNELS)
        TRY(arg_forbid(args, (const char *[]){"inclination", "modes", "power", NULL},
                       "needs --sky-theta and --sky-phi: without them the signal is the (2,2) "
                       "mode, averaged over all angles",
                       error));
    if (arg_given(args, "snr"))
        TRY(arg_forbid(args, (const char *[]){"distance", NULL}, "and --snr exclude each other",
                       error));
    plan->snr = plan->delta_t_s = plan->length_s = plan->source.start_s = NAN;
    plan->is_noiseless = arg_given(args, "noiseless");
    TRY(arg_quantity(args, "snr", UNIT_NONE, &plan->snr, error));
    if (plan->snr < 0)
        return FAIL(error, EMRIBANK_INVALID, "--snr must not be negative");
    TRY(arg_count(args, "seed", 0, MAX_NOISE_SEED, &plan->seed, error));
    TRY(arg_positive(args, "dt", UNIT_TIME, &plan->delta_t_s, error));
    TRY(arg_positive(args, "length", UNIT_TIME, &plan->length_s, error));
    return arg_quantity(args, "start", UNIT_TIME, &plan->source.start_s, error);
}

static emribank_status plan_injection(const arguments *args, inject_state *state,
                                      emribank_error *error) {
    TRY(arg_require(args, "output", error));
    TRY(arg_source(args, &state->source, error));
    TRY(arg_noise(args, &state->noise_spec, error));
    TRY(noise_spec_build(&state->noise_spec, &state->noise, error));
    state->plan = (injection){.model = state->source.system.model,
                              .inspiral = &state->source.system.inspiral,
                              .noise = state->noise,
                              .source = state->source.options};
    TRY(arg_injection(args, &state->plan, error));
    TRY(inject_plan(&state->plan, error));
    state->source.options = state->plan.source;
    return EMRIBANK_OK;
}

static const char *channel_name(size_t channel) {
    return channel ? "strain_II" : "strain";
}

static void describe(inject_state *state) {
    file_layout *layout = &state->layout;
    layout_start(layout, "data", 0);
    layout_set_source(layout, &state->source);
    layout_set_noise(layout, &state->noise_spec);
    layout_set_number(layout, "snr", state->plan.snr);
    layout_set_integer(layout, "seed", (int64_t)state->plan.seed);
    layout_set_integer(layout, "noiseless", state->plan.is_noiseless);
    layout_set_number(layout, "delta_t", state->plan.delta_t_s);
    for (size_t c = 0; c < state->data.channels; c++) {
        char name[32];
        snprintf(name, sizeof name, "%s/delta_t", channel_name(c));
        layout_set_number(layout, name, state->plan.delta_t_s);
        snprintf(name, sizeof name, "%s/start_time", channel_name(c));
        layout_set_number(layout, name, 0);
    }
}

static emribank_status inject(const arguments *args, inject_state *state, emribank_error *error) {
    const char *path = arg_text(args, "output");
    const injection *plan = &state->plan;
    TRY(plan_injection(args, state, error));
    TRY(writer_open(path, arg_given(args, "force"), &state->writer, error));
    TRY(inject_simulate(plan, &state->data, error));
    for (size_t c = 0, index; c < state->data.channels; c++) {
        TRY(writer_add_series(state->writer, channel_name(c), VALUE_FLOAT64, plan->samples, 0, "",
                              &index, error));
        TRY(writer_append(state->writer, index, state->data.channel[c], plan->samples, error));
    }
    describe(state);
    TRY(writer_finish(state->writer, &state->layout, error));
    report("wrote %s: %zu samples at steps of %g s", path, plan->samples, plan->delta_t_s);
    if (plan->snr > 0)
        report("the signal has SNR %.4g at %.4g Gpc, and ends at %.9g s", plan->snr,
               plan->source.distance_gpc, plan->source.start_s + plan->inspiral->duration);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    inject_state state = {0};
    emribank_status status = inject(args, &state, error);
    layout_free(&state.layout);
    writer_close(state.writer);
    strain_free(&state.data);
    emribank_noise_free(state.noise);
    system_free(&state.source.system);
    return status;
}

const command command_inject = {
    .name = "inject",
    .summary = "simulate a signal in Gaussian noise",
    .usage = "SYSTEM [--snr X] [--noise N] [--seed S] -o DATA",
    .description =
        "Writes the dataset `strain`, from t = 0: the (2,2) mode, averaged over sky and\n"
        "inclination, in Gaussian noise of the chosen curve. With a sky position it\n"
        "writes LISA's channels I and II, `strain` and `strain_II`, each with its own\n"
        "noise, and the SNR is that of both.",
    .example = "emribank inject --model eob --m1 1e6 --m2 10 --q1 0.5 --duration '14 d' \\\n"
               "    --snr 20 --seed 1 -o data.h5",
    .options =
        (const command_option[]){
            {"snr", "X", "sets the distance; 0 gives noise alone", 0},
            {"seed", "S", "of the noise (default 0)", 0},
            {"noiseless", NULL, "write the signal alone", 0},
            {"dt", "S", "the time step (default: 4 to 10 samples in the shortest period)", 0},
            {"length", "T", "of the data (default: a quarter more than the signal)", 0},
            {"start", "T", "when the signal starts (default: it lies in the middle)", 0},
            SOURCE_OPTIONS,
            {0}},
    .takes = TAKES_SYSTEM | TAKES_OUTPUT | TAKES_NOISE,
    .run = run};
