#include "task/job_record.h"

#include "numeric/error.h"
#include <stdlib.h>

emribank_status layout_set_job(file_layout *layout, const job_spec *job, emribank_error *error) {
    uint64_t identity;
    char *text;
    TRY(job_identity(job, &identity, error));
    TRY(job_text(job, false, &text, error));
    layout_set_note(layout, "job", text);
    layout_set_hash(layout, "job_identity", identity);
    free(text);
    if (job->placement == PLACEMENT_GRID) {
        int64_t shape[PARAMETER_COUNT];
        for (size_t i = 0; i < PARAMETER_COUNT; i++)
            shape[i] = (int64_t)job->axes[i].count;
        layout_set_integers(layout, "shape", shape, PARAMETER_COUNT);
    }
    return EMRIBANK_OK;
}
