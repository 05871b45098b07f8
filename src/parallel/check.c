#include "parallel/check.h"

#include "parallel/run.h"
#include <inttypes.h>

/* A block stays in the processor's cache between being read and being hashed. */
#define BLOCK_BYTES ((size_t)1 << 20)
#define BLOCKS_A_STEP 64

typedef struct {
    const check_request *request;
    file_reader *file;
    row_batch block;
    uint64_t next, end;
    check_result found;
} checker;

static emribank_status check_step(checker *own, emribank_error *error) {
    row_batch *block = &own->block;
    for (int i = 0; i < BLOCKS_A_STEP && own->next < own->end; i++) {
        uint64_t left = own->end - own->next;
        size_t count = left < block->capacity ? left : block->capacity;
        TRY(reader_rows_unchecked(own->file, own->next, count, block, error));
        size_t damaged = rows_first_damaged(&own->file->layout, block);
        if (damaged < count) {
            own->found.first_damaged = own->next + damaged;
            own->next = own->end;
            break;
        }
        for (size_t row = 0; row < count; row++)
            own->found.checksum += block->checksum[row];
        if (own->request->review)
            own->request->review(own->request->context, block);
        own->next += count;
    }
    return EMRIBANK_OK;
}

static emribank_status check_share(checker *own, emribank_error *error) {
    TRY_ALL(reader_open_any(own->request->path, &own->file, error), error);
    const file_layout *layout = &own->file->layout;
    TRY_ALL(rows_allocate(layout, rows_fitting(layout, BLOCK_BYTES), &own->block, error), error);
    uint64_t rows = own->request->rows;
    progress_meter meter = progress_start("checking", "rows", 0, rows);
    for (;;) {
        TRY_ALL(check_step(own, error), error);
        uint64_t totals[] = {own->end - own->next, stop_requested()};
        team_sum(totals, 2);
        if (totals[0] == 0)
            return EMRIBANK_OK;
        if (totals[1] > 0)
            return stop_now(error);
        progress_update(&meter, rows - totals[0]);
    }
}

emribank_status check_rows(const check_request *request, check_result *result,
                           emribank_error *error) {
    checker own = {.request = request,
                   .next = share_start(request->rows, team_rank(), team_size()),
                   .end = share_start(request->rows, team_rank() + 1, team_size()),
                   .found = {request->rows, 0}};
    emribank_status status = check_share(&own, error);
    progress_end();
    rows_free(&own.block);
    reader_close(own.file);
    team_least(&own.found.first_damaged, 1);
    *result = (check_result){own.found.first_damaged, team_sum_hashes(own.found.checksum)};
    return status;
}

emribank_status check_whole(const check_request *request, uint64_t checksum,
                            emribank_error *error) {
    check_result result;
    TRY(check_rows(request, &result, error));
    if (result.first_damaged < request->rows)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is damaged: row %" PRIu64 " does not match its checksum", request->path,
                    result.first_damaged);
    if (result.checksum != checksum)
        return FAIL(error, EMRIBANK_INVALID, "%s is damaged: its rows do not match its checksum",
                    request->path);
    return EMRIBANK_OK;
}
