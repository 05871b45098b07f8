#include "store/rows.h"

#include "numeric/error.h"
#include "numeric/simd.h"
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

size_t rows_fitting(const file_layout *layout, size_t bytes) {
    size_t count = bytes / layout_row_bytes(layout);
    return count ? count : 1;
}

emribank_status rows_allocate(const file_layout *layout, size_t capacity, row_batch *rows,
                              emribank_error *error) {
    *rows = (row_batch){0};
    if (layout->out_of_memory || capacity > SIZE_MAX / layout_row_bytes(layout))
        return FAIL_NO_MEMORY(error);
    rows->column = calloc(layout->column_count + 1, sizeof *rows->column);
    rows->checksum = simd_alloc(capacity * sizeof *rows->checksum);
    bool ok = rows->column && rows->checksum;
    for (size_t i = 0; ok && i < layout->column_count; i++) {
        rows->column[i] = simd_alloc(capacity * column_cell_bytes(&layout->columns[i]));
        rows->column_count++;
        ok = rows->column[i] != NULL;
    }
    if (!ok) {
        rows_free(rows);
        return FAIL_NO_MEMORY(error);
    }
    rows->capacity = capacity;
    return EMRIBANK_OK;
}

void rows_free(row_batch *rows) {
    for (size_t i = 0; rows->column && i < rows->column_count; i++)
        free(rows->column[i]);
    free(rows->column);
    free(rows->checksum);
    *rows = (row_batch){0};
}

void rows_view(const file_layout *layout, const row_batch *rows, size_t offset, row_batch *view) {
    for (size_t i = 0; i < layout->column_count; i++)
        view->column[i] = (char *)rows->column[i] + offset * column_cell_bytes(&layout->columns[i]);
    view->checksum = rows->checksum + offset;
    view->capacity = rows->capacity - offset;
    view->column_count = layout->column_count;
}

static void hash_cells(const char *cells, size_t bytes, size_t count, uint64_t *hashes) {
    /* With a constant length, the commonest case compiles to a few instructions. */
    if (bytes == 8)
        for (size_t i = 0; i < count; i++)
            hashes[i] = XXH3_64bits_withSeed(cells + 8 * i, 8, hashes[i]);
    else
        for (size_t i = 0; i < count; i++)
            hashes[i] = XXH3_64bits_withSeed(cells + bytes * i, bytes, hashes[i]);
}

static void hash_rows(const file_layout *layout, const row_batch *rows, size_t offset, size_t count,
                      uint64_t *hashes) {
    for (size_t i = 0; i < count; i++)
        hashes[i] = rows->first + offset + i;
    for (size_t i = 0; i < layout->column_count; i++) {
        size_t bytes = column_cell_bytes(&layout->columns[i]);
        hash_cells((const char *)rows->column[i] + offset * bytes, bytes, count, hashes);
    }
}

void rows_checksum(const file_layout *layout, const row_batch *rows, uint64_t *checksums) {
    hash_rows(layout, rows, 0, rows->count, checksums);
}

size_t rows_first_damaged(const file_layout *layout, const row_batch *rows) {
    enum { BLOCK = 256 };
    uint64_t hashes[BLOCK];
    for (size_t offset = 0; offset < rows->count; offset += BLOCK) {
        size_t count = rows->count - offset < BLOCK ? rows->count - offset : BLOCK;
        hash_rows(layout, rows, offset, count, hashes);
        for (size_t i = 0; i < count; i++)
            if (hashes[i] != rows->checksum[offset + i])
                return offset + i;
    }
    return rows->count;
}
