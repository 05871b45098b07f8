#include "task/generate.h"

emribank_status generate_cover(run_state *run, job_spec *job, emribank_error *error) {
    (void)run, (void)job;
    return FAIL(error, EMRIBANK_INVALID, "this build cannot place a cover");
}
