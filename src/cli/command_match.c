#include "cli/csv.h"
#include "cli/system.h"

#include <emribank/match.h>

typedef struct {
    binary_system a, b;
    emribank_noise *noise;
    emribank_matcher *matcher;
} comparison;

static emribank_status compare(const arguments *args, comparison *c, emribank_error *error) {
    double distance_gpc = 1;
    noise_spec noise;
    TRY(arg_positive(args, "distance", UNIT_DISTANCE, &distance_gpc, error));
    TRY(arg_noise(args, &noise, error));
    TRY(arg_system(args, &c->a, error));
    TRY(arg_system(args, &c->b, error));
    TRY(arg_changes(args, "against", &c->b, error));
    TRY(system_build(&c->a, error));
    TRY(error_prefix(system_build(&c->b, error), error, "--against: "));
    TRY(noise_spec_build(&noise, &c->noise, error));
    TRY(emribank_matcher_new(c->noise, &c->matcher, error));

    double row[4];
    TRY(emribank_match(c->matcher, &c->a.inspiral, &c->b.inspiral, &row[0], &row[3], error));
    TRY(emribank_snr(c->noise, c->a.model, &c->a.inspiral, distance_gpc, &row[1], error));
    TRY(emribank_snr(c->noise, c->b.model, &c->b.inspiral, distance_gpc, &row[2], error));
    puts("match,snr_a,snr_b,time_shift");
    csv_row(stdout, row, 4);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    comparison c = {0};
    emribank_status status = compare(args, &c, error);
    emribank_matcher_free(c.matcher);
    emribank_noise_free(c.noise);
    system_free(&c.a);
    system_free(&c.b);
    return status;
}

static const command_option options[] = {
    {"against", "KEY=VALUE,...", "how b differs from a", OPTION_REQUIRED | OPTION_REPEATS},
    {"distance", "D", "of both, for the SNRs (default: 1 Gpc)", 0},
    {0},
};

const command command_match = {
    .name = "match",
    .summary = "the match and the SNRs of two templates",
    .usage = "SYSTEM --against KEY=VALUE,...",
    .description =
        "Prints CSV: match,snr_a,snr_b,time_shift. a is the system, and b is a with the\n"
        "keys changed: model, m1, m2, q1, q2, duration, f_min, f_max, tolerance or an\n"
        "option of the model. The match of their (2,2) modes is maximised over time and\n"
        "phase; b fits best when it ends time_shift seconds after a. The SNRs are\n"
        "averaged over sky and inclination.",
    .example = "emribank match --model seob --m1 1e6 --m2 10 --q1 0.5 --against m2=10.0002\n"
               "emribank match --bank bank.h5 --row 7 --against model=teukolsky",
    .options = options,
    .takes = TAKES_SYSTEM | TAKES_NOISE,
    .run = run,
};
