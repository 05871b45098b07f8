/* What `verify` takes from the bank where its options are silent. */
#include "task/verify/verify.h"

#include <math.h>
#include <sys/param.h>

enum { READ_ROWS = 8192 };

/* `ends` gets the greatest of each parameter, and then the greatest of minus each. */
static emribank_status find_ends(bank_reader *bank, double ends[2 * PARAMETER_COUNT],
                                 emribank_error *error) {
    uint64_t rank = (uint64_t)team_rank(), ranks = (uint64_t)team_size();
    uint64_t end = share_start(bank->rows, rank + 1, ranks);
    for (uint64_t first = share_start(bank->rows, rank, ranks); first < end; first += READ_ROWS) {
        emribank_batch batch;
        TRY(bank_read(bank, first, MIN(end - first, READ_ROWS), &batch, error));
        const double *columns[] = {batch.m1, batch.m2, batch.q1, batch.q2};
        for (int k = 0; k < PARAMETER_COUNT; k++)
            for (size_t i = 0; i < batch.count; i++) {
                ends[k] = fmax(ends[k], columns[k][i]);
                ends[PARAMETER_COUNT + k] = fmax(ends[PARAMETER_COUNT + k], -columns[k][i]);
            }
    }
    return EMRIBANK_OK;
}

static emribank_status ranges_of_rows(verify_request *request, emribank_error *error) {
    double ends[2 * PARAMETER_COUNT];
    for (int i = 0; i < 2 * PARAMETER_COUNT; i++)
        ends[i] = -INFINITY;
    TRY_ALL(find_ends(request->bank, ends, error), error);
    team_greatest(ends, sizeof ends / sizeof ends[0]);
    for (int k = 0; k < PARAMETER_COUNT; k++) {
        request->high[k] = ends[k];
        request->low[k] = 0 - ends[PARAMETER_COUNT + k];
    }
    return EMRIBANK_OK;
}

emribank_status verify_defaults(verify_request *request, emribank_error *error) {
    request->model = request->bank->settings.model;
    request->minimal_match = 0.97;
    TRY_ALL(noise_spec_parse("lisa", NULL, &request->noise, error), error);
    const char *text = layout_text(&request->bank->file->layout, "job");
    job_spec *job = NULL;
    /* The text of a bank that joins others is that of several jobs, and does not read as one. */
    bool has_job = text && job_from_text(text, JOB_GENERATE, &job, NULL) == EMRIBANK_OK;
    bool has_ranges = has_job && job->placement != PLACEMENT_POINTS;
    for (int k = 0; has_ranges && k < PARAMETER_COUNT; k++) {
        request->low[k] = job->axes[k].low;
        request->high[k] = job->axes[k].high;
    }
    if (has_job && job->placement == PLACEMENT_COVER) {
        request->noise = job->cover.noise;
        request->minimal_match = job->cover.minimal_match;
    }
    job_free(job);
    return team_any(!has_ranges) ? ranges_of_rows(request, error) : EMRIBANK_OK;
}
