#include "task/search/survey.h"

#include "parallel/team.h"
#include "signal/correlate.h"
#include <inttypes.h>
#include <math.h>

enum { CHUNK = 8192 };

static void raise_to(bank_extreme *extreme, double value, uint64_t row) {
    if (value > extreme->value)
        *extreme = (bank_extreme){value, row};
}

/* The lowest frequency is kept with its sign changed until the ranks have agreed on it. */
static emribank_status survey_rows(const bank_reader *bank, unsigned skipped, uint64_t first,
                                   size_t count, bank_survey *survey, emribank_error *error) {
    double f_lower[CHUNK], f_final[CHUNK], duration[CHUNK];
    uint8_t flags[CHUNK];
    TRY(reader_column_unchecked(bank->file, BANK_F_LOWER, first, count, f_lower, error));
    TRY(reader_column_unchecked(bank->file, BANK_F_FINAL, first, count, f_final, error));
    TRY(reader_column_unchecked(bank->file, BANK_DURATION, first, count, duration, error));
    TRY(reader_column_unchecked(bank->file, BANK_FLAGS, first, count, flags, error));
    for (size_t i = 0; i < count; i++) {
        if (flags[i] & skipped)
            continue;
        raise_to(&survey->lowest_hz, -f_lower[i], first + i);
        raise_to(&survey->highest_hz, f_final[i], first + i);
        raise_to(&survey->longest_s, duration[i], first + i);
        survey->searched++;
        survey->slow += chirps_too_little(f_lower[i], f_final[i], duration[i]);
    }
    return EMRIBANK_OK;
}

static emribank_status survey_share(const bank_reader *bank, unsigned skipped, bank_survey *survey,
                                    emribank_error *error) {
    uint64_t end = share_start(bank->rows, (uint64_t)team_rank() + 1, (uint64_t)team_size());
    for (uint64_t first = share_start(bank->rows, (uint64_t)team_rank(), (uint64_t)team_size());
         first < end; first += CHUNK)
        TRY(survey_rows(bank, skipped, first, end - first < CHUNK ? end - first : CHUNK, survey,
                        error));
    return EMRIBANK_OK;
}

static void agree_on(bank_extreme *extreme) {
    double mine = extreme->value;
    team_greatest(&extreme->value, 1);
    if (mine != extreme->value)
        extreme->row = UINT64_MAX;
    team_least(&extreme->row, 1);
}

/* The columns were read without their checksums, so a damaged number would stand out here first. */
static emribank_status check_extremes(bank_reader *bank, const bank_survey *survey,
                                      emribank_error *error) {
    emribank_template view = EMRIBANK_TEMPLATE_INIT;
    TRY(bank_read_row(bank, survey->lowest_hz.row, &view, error));
    TRY(bank_read_row(bank, survey->highest_hz.row, &view, error));
    return bank_read_row(bank, survey->longest_s.row, &view, error);
}

emribank_status survey_bank(bank_reader *bank, unsigned skipped, bank_survey *survey,
                            emribank_error *error) {
    *survey = (bank_survey){.lowest_hz = {-INFINITY, 0}};
    TRY_ALL(survey_share(bank, skipped, survey, error), error);
    agree_on(&survey->lowest_hz);
    agree_on(&survey->highest_hz);
    agree_on(&survey->longest_s);
    survey->lowest_hz.value *= -1;
    team_sum(&survey->searched, 1);
    team_sum(&survey->slow, 1);
    if (survey->searched == 0)
        return FAIL(error, EMRIBANK_INVALID,
                    "there is nothing to search with: all %" PRIu64 " rows of %s are flagged; "
                    "--keep-flagged takes those that have an inspiral",
                    bank->rows, bank->file->path);
    TRY_ROOT(check_extremes(bank, survey, error), error);
    return EMRIBANK_OK;
}

emribank_status survey_check_data(const bank_survey *survey, const char *path,
                                  const strain_data *data, emribank_error *error) {
    double length_s = (double)data->count * data->delta_t_s;
    if (length_s + data->delta_t_s < survey->longest_s.value)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is too short: it lasts %.9g s, and row %" PRIu64 " of the bank lasts %.9g "
                    "s; search longer data, or build the bank with a shorter duration",
                    path, length_s, survey->longest_s.row, survey->longest_s.value);
    if (2 * survey->highest_hz.value * data->delta_t_s > 1)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is sampled too slowly: steps of %g s hold frequencies up to %.4g Hz, and "
                    "row %" PRIu64 " of the bank reaches %.4g Hz; sample at steps below %.4g s, or "
                    "build the bank with a lower f_max",
                    path, data->delta_t_s, 0.5 / data->delta_t_s, survey->highest_hz.row,
                    survey->highest_hz.value, 0.5 / survey->highest_hz.value);
    return EMRIBANK_OK;
}
