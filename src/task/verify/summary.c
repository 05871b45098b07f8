#include "task/verify/summary.h"

#include "numeric/array.h"
#include "store/bank.h"
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/param.h>

enum { WORST_CASES = 5, BUFFER_BYTES = 1 << 20 };

typedef struct {
    uint64_t row;
    int64_t best_row;
    double fitting_factor, parameter[PARAMETER_COUNT];
} signal_case;

typedef struct {
    double *fitting_factor, *bias[PARAMETER_COUNT];
    size_t count, matched; /* signals with an inspiral, and those that any template meets */
    signal_case worst[WORST_CASES];
    size_t worst_count;
} verify_results;

void verify_add_columns(file_layout *layout) {
    layout_add_parameters(layout);
    layout_add_column(layout, "fitting_factor", VALUE_FLOAT64, 0, "");
    layout_add_column(layout, "best_row", VALUE_INT64, 0, "");
    static const char *const names[] = {"best/mass1", "best/mass2", "best/spin1z", "best/spin2z"};
    for (size_t k = 0; k < PARAMETER_COUNT && !layout->out_of_memory; k++)
        layout_add_column(layout, names[k], VALUE_FLOAT64, 0, layout->columns[k].units);
}

static void note_if_worst(verify_results *results, const signal_case *signal) {
    size_t at = results->worst_count < WORST_CASES ? results->worst_count++ : WORST_CASES;
    for (; at > 0 && signal->fitting_factor < results->worst[at - 1].fitting_factor; at--)
        if (at < WORST_CASES)
            results->worst[at] = results->worst[at - 1];
    if (at < WORST_CASES)
        results->worst[at] = *signal;
}

static void take_row(verify_results *results, const row_batch *rows, size_t i, uint64_t row) {
    signal_case signal = {.row = row,
                          .best_row = ((const int64_t *)rows->column[VERIFY_BEST_ROW])[i],
                          .fitting_factor =
                              ((const double *)rows->column[VERIFY_FITTING_FACTOR])[i]};
    if (isnan(signal.fitting_factor))
        return;
    for (int k = 0; k < PARAMETER_COUNT; k++) {
        double own = signal.parameter[k] = ((const double *)rows->column[k])[i];
        double best = ((const double *)rows->column[VERIFY_BEST_PARAMETERS + k])[i];
        results->bias[k][results->matched] = k < PARAMETER_Q1 ? best / own - 1 : best - own;
    }
    results->matched += signal.best_row >= 0;
    results->fitting_factor[results->count++] = signal.fitting_factor;
    note_if_worst(results, &signal);
}

static emribank_status read_results(file_reader *file, row_batch *rows, verify_results *results,
                                    emribank_error *error) {
    uint64_t total = file->layout.rows;
    TRY(rows_allocate(&file->layout, rows_fitting(&file->layout, BUFFER_BYTES), rows, error));
    TRY(RESIZE(results->fitting_factor, total, error));
    for (int k = 0; k < PARAMETER_COUNT; k++)
        TRY(RESIZE(results->bias[k], total, error));
    for (uint64_t first = 0; first < total; first += rows->capacity) {
        size_t count = MIN(total - first, rows->capacity);
        TRY(reader_rows(file, first, count, rows, error));
        for (size_t i = 0; i < count; i++)
            take_row(results, rows, i, first + i);
    }
    return EMRIBANK_OK;
}

/* With Wilson's score interval, which stays sound at shares near 1. */
static void print_share(const verify_results *results, double minimal_match) {
    size_t above = 0;
    for (size_t i = 0; i < results->count; i++)
        above += results->fitting_factor[i] >= minimal_match;
    double n = (double)results->count, share = (double)above / n;
    double z = gsl_cdf_ugaussian_Pinv(0.975), pull = z * z / n;
    double centre = (share + pull / 2) / (1 + pull);
    double half = sqrt(pull * (share * (1 - share) + pull / 4)) / (1 + pull);
    printf("at or above %g: %zu of %zu, %.2f%% (95%% confidence: %.2f%% to %.2f%%)\n",
           minimal_match, above, results->count, 100 * share, 100 * fmax(centre - half, 0),
           100 * (centre + half));
}

static void print_percentiles(verify_results *results) {
    static const double percents[] = {0.1, 1, 10, 50, 90};
    double *sorted = results->fitting_factor;
    gsl_sort(sorted, 1, results->count);
    printf("fitting factor: least %.4f", sorted[0]);
    for (size_t i = 0; i < sizeof percents / sizeof percents[0]; i++)
        printf(", %g%% %.4f", percents[i],
               gsl_stats_quantile_from_sorted_data(sorted, 1, results->count, percents[i] / 100));
    printf(", greatest %.4f\n", sorted[results->count - 1]);
}

static void print_bias(verify_results *results) {
    static const char *const names[] = {"m1 (relative)", "m2 (relative)", "q1", "q2"};
    size_t count = results->matched;
    for (int k = 0; k < PARAMETER_COUNT && count > 0; k++) {
        double *sorted = results->bias[k];
        gsl_sort(sorted, 1, count);
        if (sorted[0] != 0 || sorted[count - 1] != 0)
            printf("bias of the best template in %s: median %.2g, 5%% %.2g, 95%% %.2g\n", names[k],
                   gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.5),
                   gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.05),
                   gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.95));
    }
}

static void print_results(verify_results *results, uint64_t rows, double minimal_match) {
    if (results->count < rows)
        printf("left out: %" PRIu64 " of %" PRIu64 " signals, which have no inspiral\n",
               rows - results->count, rows);
    if (results->count == 0)
        return;
    print_share(results, minimal_match);
    print_percentiles(results);
    print_bias(results);
    for (const signal_case *worst = results->worst; worst < results->worst + results->worst_count;
         worst++)
        printf("worst: %.4f for signal %" PRIu64 " (m1 %.9g, m2 %.7g, q1 %.6f, q2 %.4f), best row "
               "%" PRId64 "\n",
               worst->fitting_factor, worst->row, worst->parameter[PARAMETER_M1],
               worst->parameter[PARAMETER_M2], worst->parameter[PARAMETER_Q1],
               worst->parameter[PARAMETER_Q2], worst->best_row);
}

emribank_status verify_print_summary(const char *path, double minimal_match,
                                     emribank_error *error) {
    file_reader *file = NULL;
    TRY(reader_open(path, "verify", &file, error));
    row_batch rows = {0};
    verify_results results = {0};
    emribank_status status = read_results(file, &rows, &results, error);
    if (status == EMRIBANK_OK)
        print_results(&results, file->layout.rows, minimal_match);
    free(results.fitting_factor);
    for (int k = 0; k < PARAMETER_COUNT; k++)
        free(results.bias[k]);
    rows_free(&rows);
    reader_close(file);
    return status;
}
