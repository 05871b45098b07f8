#include "task/tabulate/tabulate.h"

#include "store/text_output.h"
#include "task/tabulate/fit.h"

#include <stdlib.h>

/* In a round each rank solves this many neighbouring orbits, which cost much the same. */
enum { SHARE = GRID_SPINS };

static emribank_status solve_share(int first, table_sample *share, emribank_error *error) {
    for (int i = 0; i < SHARE && first + i < TABLE_SAMPLES; i++) {
        double q1, v;
        table_sample_point(first + i, &q1, &v);
        TRY(table_sample_solve(q1, v, &share[i], error));
    }
    return EMRIBANK_OK;
}

/* `samples` has room for a whole round past the last one. */
static emribank_status solve_all(table_sample *samples, emribank_error *error) {
    table_sample share[SHARE] = {0};
    progress_meter meter = progress_start("solving", "orbits", 0, TABLE_SAMPLES);
    for (int done = 0; done < TABLE_SAMPLES;) {
        TRY_ALL(solve_share(done + SHARE * team_rank(), share, error), error);
        team_gather(share, sizeof share, samples + done);
        done += SHARE * team_size();
        progress_update(&meter, done < TABLE_SAMPLES ? (uint64_t)done : TABLE_SAMPLES);
    }
    return EMRIBANK_OK;
}

static emribank_status write_table(const output_file *output, const table_sample *samples,
                                   emribank_error *error) {
    FILE *out;
    TRY(text_output_open(output, &out, error));
    table_fit_write(out, samples);
    return text_output_finish(output, out, EMRIBANK_OK, error);
}

static emribank_status make_table(const run_state *run, table_sample *samples,
                                  emribank_error *error) {
    TRY_ALL(samples ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    emribank_status status = solve_all(samples, error);
    progress_end();
    TRY(status);
    TRY_ROOT(write_table(&run->output, samples, error), error);
    report("wrote %s; to build it in, copy it to src/teukolsky/table.inc", run->output.path);
    return EMRIBANK_OK;
}

emribank_status teukolsky_table_run(const run_state *run, emribank_error *error) {
    table_sample *samples = calloc(TABLE_SAMPLES + SHARE * (size_t)team_size(), sizeof *samples);
    emribank_status status = make_table(run, samples, error);
    free(samples);
    return status;
}
