#include "cli/csv.h"
#include "cli/system.h"

#include <emribank/noise.h>
#include <math.h>

enum { DEFAULT_L_MAX = 8, MOST_MODES = EMRIBANK_MAX_L * (EMRIBANK_MAX_L + 1) / 2 };

typedef struct {
    binary_system system;
    emribank_noise *noise;
    size_t mode_count;
    emribank_lm modes[MOST_MODES];
    double snr[MOST_MODES];
} request;

static emribank_status choose_modes(const arguments *args, request *r, emribank_error *error) {
    if (arg_given(args, "modes"))
        return arg_modes(args, "modes", MOST_MODES, r->modes, &r->mode_count, error);
    for (int l = 2; l <= DEFAULT_L_MAX; l++)
        for (int m = l; m >= 1; m--)
            r->modes[r->mode_count++] = (emribank_lm){l, m};
    return EMRIBANK_OK;
}

static emribank_status tabulate(const arguments *args, request *r, emribank_error *error) {
    double distance_gpc = 1, elapsed_s = INFINITY, total = 0;
    noise_spec noise;
    TRY(arg_positive(args, "distance", UNIT_DISTANCE, &distance_gpc, error));
    TRY(arg_positive(args, "elapsed", UNIT_TIME, &elapsed_s, error));
    TRY(choose_modes(args, r, error));
    TRY(arg_noise(args, &noise, error));
    TRY(arg_system(args, &r->system, error));
    TRY(system_build(&r->system, error));
    TRY(noise_spec_build(&noise, &r->noise, error));
    for (size_t i = 0; i < r->mode_count; i++) {
        int l = r->modes[i].l, m = r->modes[i].m;
        TRY(error_prefix(emribank_mode_snr(r->noise, r->system.model, &r->system.inspiral, l, m,
                                           distance_gpc, elapsed_s, &r->snr[i], error),
                         error, "mode (%d,%d): ", l, m));
        total += r->snr[i] * r->snr[i];
    }
    puts("l,m,snr,share,total");
    for (size_t i = 0; i < r->mode_count; i++) {
        double row[] = {r->snr[i], r->snr[i] * r->snr[i] / total, sqrt(total)};
        printf("%d,%d,", r->modes[i].l, r->modes[i].m);
        csv_row(stdout, row, 3);
    }
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    request r = {0};
    emribank_status status = tabulate(args, &r, error);
    emribank_noise_free(r.noise);
    system_free(&r.system);
    return status;
}

static const command_option options[] = {
    {"modes", "LIST", "such as 22,33 (default: all up to l = 8)", 0},
    {"distance", "D", "of the source (default: 1 Gpc)", 0},
    {"elapsed", "T", "count only so much time from the start", 0},
    {0},
};

const command command_snr = {
    .name = "snr",
    .summary = "the SNR of one system, mode by mode",
    .usage = "SYSTEM",
    .description = "Prints CSV: l,m,snr,share,total. Each row is a mode with its mirror (l,-m),\n"
                   "averaged over sky and inclination. `total` is the SNR of the listed modes\n"
                   "together, and `share` the mode's part of its square.",
    .example = "emribank snr --model seob --m1 1e6 --m2 10 --q1 0.9 --distance 2Gpc",
    .options = options,
    .takes = TAKES_SYSTEM | TAKES_NOISE,
    .run = run,
};
