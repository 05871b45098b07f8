#include "cli/job_arguments.h"
#include "cli/system.h"
#include "task/verify/verify.h"

static const char *const range_options[PARAMETER_COUNT] = {"m1", "m2", "q1", "q2"};

static emribank_status read_ranges(const arguments *args, verify_request *request,
                                   emribank_error *error) {
    for (int k = 0; k < PARAMETER_COUNT; k++) {
        const char *name = range_options[k], *text = arg_text(args, name);
        if (!text)
            continue;
        axis range;
        TRY(error_prefix(axis_parse(text, k < PARAMETER_Q1 ? UNIT_MASS : UNIT_NONE, &range, error),
                         error, "--%s: ", name));
        bool is_range = range.kind == AXIS_RANGE || range.count == 1;
        request->low[k] = range.low;
        request->high[k] = range.high;
        axis_free(&range);
        if (!is_range)
            return FAIL(error, EMRIBANK_INVALID, "--%s: '%s' is neither one value nor a range A..B",
                        name, text);
    }
    return EMRIBANK_OK;
}

static emribank_status read_signals(const arguments *args, verify_request *request,
                                    emribank_error *error) {
    static const char *const random_only[] = {"injections", "seed", "m1", "m2", "q1", "q2", NULL};
    request->points_path = arg_text(args, "points");
    if (!request->points_path && !arg_given(args, "injections"))
        return FAIL(error, EMRIBANK_INVALID,
                    "name the signals with --injections N or --points FILE");
    if (request->points_path) {
        TRY(arg_forbid(args, random_only, "is for random signals, not for --points", error));
        return arg_protect(args, request->points_path, error);
    }
    TRY(arg_count(args, "injections", 1, MAX_INJECTIONS, &request->injections, error));
    TRY(arg_count(args, "seed", 0, UINT64_MAX, &request->seed, error));
    return read_ranges(args, request, error);
}

static emribank_status read_options(const arguments *args, verify_request *request,
                                    emribank_error *error) {
    TRY(read_signals(args, request, error));
    TRY(arg_model(args, &request->model, error));
    if (arg_noise_given(args))
        TRY(arg_noise(args, &request->noise, error));
    TRY(arg_positive(args, "minimal-match", UNIT_NONE, &request->minimal_match, error));
    if (request->minimal_match > 1)
        return FAIL(error, EMRIBANK_INVALID, "--minimal-match: %g is above 1; 0.97 is usual",
                    request->minimal_match);
    request->keeps_flagged = arg_given(args, "keep-flagged");
    request->is_exhaustive = arg_given(args, "exhaustive");
    return EMRIBANK_OK;
}

static emribank_status open_and_verify(run_state *run, const arguments *args,
                                       verify_request *request, emribank_error *error) {
    TRY_ALL(bank_open(args->operands[0], &request->bank, error), error);
    TRY(verify_defaults(request, error));
    TRY_ALL(read_options(args, request, error), error);
    return verify_run(run, request, error);
}

static emribank_status verify(run_state *run, const arguments *args, emribank_error *error) {
    verify_request request = {0};
    emribank_status status = open_and_verify(run, args, &request, error);
    bank_close(request.bank);
    return status;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    return with_run(args, verify, error);
}

static const command_option options[] = {
    {"injections", "N", "how many random signals to draw, evenly from the ranges", 0},
    {"seed", "S", "of the random signals (default 0)", 0},
    {"m1", "A..B", "their range of m1, or one value (default: the bank's)", 0},
    {"m2", "A..B", "likewise for m2", 0},
    {"q1", "A..B", "likewise for q1", 0},
    {"q2", "A..B", "likewise for q2", 0},
    {"points", "FILE", "take the signals from a table or a bank instead", 0},
    {"model", "M", "the model of the signals (default: the bank's)", 0},
    {"noise", "N", "a curve's name or a two-column file (default: the cover's, or lisa)", 0},
    {"minimal-match", "X", "for the share that is printed (default: the cover's, or 0.97)", 0},
    {"keep-flagged", NULL, "also use the bank's flagged rows, if they have an inspiral", 0},
    {"exhaustive", NULL, "match every signal with every template, using no index", 0},
    {0}};

const command command_verify = {
    .name = "verify",
    .summary = "measure how well a bank fits random signals",
    .usage = "BANK --injections N [--model M] [--seed S] -o FILE",
    .description =
        "Finds each signal's best template, and writes its fitting factor, row and\n"
        "parameters. Prints the share of signals at or above the minimal match, percentiles,\n"
        "the bias of the best template and the worst cases.",
    .example = "emribank verify banks/cover.h5 --injections 10000 -o fits.h5\n"
               "emribank verify banks/cover.h5 --injections 1000 --model teukolsky -o exact.h5",
    .options = options,
    .takes = TAKES_RUN | TAKES_MODEL | TAKES_NOISE,
    .least_operands = 1,
    .most_operands = 1,
    .is_parallel = true,
    .run = run};
