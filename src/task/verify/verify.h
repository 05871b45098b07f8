/* Fitting factors of signals against a bank. */
#ifndef TASK_VERIFY_H
#define TASK_VERIFY_H

#include "store/bank.h"
#include "task/points.h"

/* The root holds five numbers of each signal for the summary. */
#define MAX_INJECTIONS UINT64_C(100000000)

typedef struct {
    bank_reader *bank;
    model_spec model; /* of the signals, which take the bank's band */
    noise_spec noise;
    double minimal_match;
    /* The signals: those of a table, or else `injections` drawn evenly from the ranges. */
    const char *points_path;
    uint64_t injections, seed;
    double low[PARAMETER_COUNT], high[PARAMETER_COUNT];
    bool keeps_flagged; /* rows outside the model's validity or tolerance are used too */
    bool is_exhaustive;
} verify_request;

/* Collective. Fills in the model, noise, minimal match and ranges that the bank was made with. The
 * ranges of a bank that records none are those of its rows. */
emribank_status verify_defaults(verify_request *request, emribank_error *error);

/* Collective. Writes the file, and prints a summary on standard output. */
emribank_status verify_run(run_state *run, const verify_request *request, emribank_error *error);

#endif
