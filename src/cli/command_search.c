#include "cli/csv.h"
#include "cli/job_arguments.h"
#include "cli/source.h"
#include "task/search/search.h"
#include <inttypes.h>
#include <math.h>

enum { DEFAULT_CANDIDATES = 10 };

static emribank_status arg_data(const arguments *args, bool has_sky, strain_source *data,
                                emribank_error *error) {
    *data =
        (strain_source){.path = args->operands[1],
                        .dataset = {arg_repeat(args, "dataset", 0), arg_repeat(args, "dataset", 1)},
                        .most_channels = has_sky ? CHANNEL_COUNT : 1,
                        .start_s = NAN};
    if (arg_repeat(args, "dataset", data->most_channels))
        return FAIL(error, EMRIBANK_INVALID,
                    "--dataset is given once, or with a sky position twice, for channels I and II");
    TRY(arg_positive(args, "dt", UNIT_TIME, &data->delta_t_s, error));
    return arg_quantity(args, "start", UNIT_TIME, &data->start_s, error);
}

static emribank_status arg_search(const arguments *args, search_options *options, uint64_t *top,
                                  emribank_error *error) {
    *options = (search_options){.bank = args->operands[0],
                                .noise_is_given = arg_noise_given(args),
                                .keep_flagged = arg_given(args, "keep-flagged")};
    TRY(arg_count(args, "top", 0, MAX_CANDIDATES, top, error));
    TRY(arg_sky(args, &options->has_sky, &options->sky_theta, &options->sky_phi, error));
    TRY(arg_data(args, options->has_sky, &options->data, error));
    return team_is_root() ? arg_noise(args, &options->noise, error) : EMRIBANK_OK;
}

static void print_candidates(const candidate_list *list) {
    puts("row,snr,end_time,mass1,mass2,spin1z,spin2z");
    for (const candidate *c = list->loudest; c < list->loudest + list->count; c++) {
        const double *p = c->parameters, row[] = {c->snr, c->end_time_s, p[0], p[1], p[2], p[3]};
        printf("%" PRIu64 ",", c->row);
        csv_row(stdout, row, sizeof row / sizeof row[0]);
    }
}

static emribank_status search(run_state *run, const arguments *args, emribank_error *error) {
    search_options options;
    uint64_t top = DEFAULT_CANDIDATES;
    TRY_ALL(arg_search(args, &options, &top, error), error);
    candidate_list candidates = {.most = top};
    TRY(search_run(run, &options, &candidates, error));
    if (team_is_root() && top && !run->options.dry_run)
        print_candidates(&candidates);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    if (!arg_given(args, "dry-run"))
        TRY(arg_require(args, "output", error));
    return with_run(args, search, error);
}

const command command_search = {
    .name = "search",
    .summary = "matched-filter data with every template of a bank",
    .usage = "BANK DATA -o FILE",
    .description =
        "Writes `snr` and `end_time` for each row of the bank, maximised over time and\n"
        "phase, and prints the loudest rows. DATA is a file of `inject`, or your own\n"
        "series in HDF5 or text. Without --noise, the curve is the one that DATA records,\n"
        "or else lisa. A sky position applies the detector's modulation, and maximises\n"
        "over inclination and polarization too.",
    .example = "mpirun -n 4 emribank search bank.h5 data.h5 -o found.h5",
    .options =
        (const command_option[]){
            {"top", "N", "how many rows to print (default 10)", 0},
            SKY_OPTIONS,
            {"dataset", "NAME", "the series in an HDF5 file; again for channel II", OPTION_REPEATS},
            {"dt", "S", "the time step, where DATA gives none", 0},
            {"start", "T", "the time of the first sample, in place of DATA's own", 0},
            {"keep-flagged", NULL, "search rows with flag 1 or 2 too", 0},
            {0}},
    .takes = TAKES_RUN | TAKES_NOISE,
    .least_operands = 2,
    .most_operands = 2,
    .is_parallel = true,
    .run = run};
