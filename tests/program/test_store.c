/* Layouts, checksums and files of series. Files of rows are tested through the program. */
#define _GNU_SOURCE /* O_PATH */
#include "store/output.h"
#include "store/reader.h"
#include "store/syncer.h"
#include "store/writer.h"
#include "support/check.h"
#include "support/scratch.h"
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
#include <xxhash.h>

enum { SAMPLES = 100000 };

static double samples[2 * SAMPLES];

static void describe(file_layout *layout) {
    layout_start(layout, "data", 0);
    layout_set_number(layout, "modes/h22/delta_t", 0.1);
    layout_set_text(layout, "a/b/c", "");
    layout_set_texts(layout, "names", (const char *[]){"one", "three"}, 2);
    layout_set_integers(layout, "shape", (int64_t[]){3, -4}, 2);
    layout_add_array(layout, "times", (double[]){1, 2, 4}, 3, "s");
}

static emribank_status write_file(const char *path, bool force, size_t count,
                                  emribank_error *error) {
    for (size_t i = 0; i < COUNT(samples); i++)
        samples[i] = 1 / (1.0 + (double)i);
    file_layout layout;
    describe(&layout);
    file_writer *writer;
    size_t index = 0;
    emribank_status status = writer_open(path, force, &writer, error);
    if (status == EMRIBANK_OK)
        status =
            writer_add_series(writer, "modes/h22", VALUE_COMPLEX, SAMPLES, 0, "", &index, error);
    if (status == EMRIBANK_OK)
        status = writer_append(writer, index, samples, 7, error);
    if (status == EMRIBANK_OK)
        status = writer_append(writer, index, samples + 14, count - 7, error);
    if (status == EMRIBANK_OK)
        status = writer_finish(writer, &layout, error);
    writer_close(writer);
    layout_free(&layout);
    return status;
}

static void series_and_attributes_come_back(void) {
    const char *path = scratch_file("data.h5", "");
    file_reader *file;
    REQUIRE(write_file(path, true, SAMPLES, NULL) == EMRIBANK_OK);
    REQUIRE(reader_open(path, "data", &file, NULL) == EMRIBANK_OK);
    double pair[2] = {0};
    CU_ASSERT(reader_series(file, "modes/h22", SAMPLES - 1, 1, pair, NULL) == EMRIBANK_OK);
    CU_ASSERT(pair[1] == samples[2 * SAMPLES - 1]);
    CU_ASSERT(reader_series(file, "modes/h22", SAMPLES, 1, pair, NULL) == EMRIBANK_INVALID);
    file_layout layout;
    describe(&layout);
    CU_ASSERT(file->layout.item_count == layout.item_count);
    for (const layout_item *item = layout.items; item < layout.items + layout.item_count; item++) {
        const layout_item *read = layout_find(&file->layout, item->name);
        CU_ASSERT(read && read->type == item->type && read->is_scalar == item->is_scalar &&
                  layout_item_bytes(read) == layout_item_bytes(item) &&
                  memcmp(read->values, item->values, layout_item_bytes(item)) == 0);
    }
    layout_free(&layout);
    reader_close(file);
}

static void an_old_file_outlives_a_failed_one(void) {
    const char *path = scratch_file("old.h5", "precious");
    emribank_error error;
    check_refusal(path, write_file(path, false, SAMPLES, &error), &error, "--force");
    CU_ASSERT(write_file(path, true, SAMPLES - 1, &error) == EMRIBANK_FAILED);
    output_file names;
    REQUIRE(output_name(&names, path, false, NULL) == EMRIBANK_OK);
    CU_ASSERT(!path_exists(names.partial));
    file_reader *file;
    check_refusal(path, reader_open(path, NULL, &file, &error), &error, "not an HDF5 file");
}

static void a_result_outlives_a_file_that_took_its_name(void) {
    const char *path = scratch_file("raced.h5", ""),
               *partial = scratch_file("raced.h5.partial", "");
    REQUIRE(remove(path) == 0 && remove(partial) == 0);
    file_writer *writer;
    REQUIRE(writer_open(path, false, &writer, NULL) == EMRIBANK_OK);
    size_t index = 0;
    CU_ASSERT(writer_add_series(writer, "modes/h22", VALUE_FLOAT64, 2, 0, "", &index, NULL) ==
              EMRIBANK_OK);
    CU_ASSERT(writer_append(writer, index, samples, 2, NULL) == EMRIBANK_OK);
    scratch_file("raced.h5", "another's");
    file_layout layout;
    describe(&layout);
    emribank_error error;
    CU_ASSERT(writer_finish(writer, &layout, &error) == EMRIBANK_FAILED);
    CU_ASSERT(strstr(error.message, "appeared during this run") != NULL);
    writer_close(writer);
    layout_free(&layout);
    file_reader *file;
    CU_ASSERT(reader_open(partial, "data", &file, NULL) == EMRIBANK_OK);
    reader_close(file);
}

static void damage_anywhere_in_a_series_is_found(void) {
    const char *path = scratch_file("damaged.h5", "");
    REQUIRE(write_file(path, true, SAMPLES, NULL) == EMRIBANK_OK);
    FILE *raw = fopen(path, "r+b");
    REQUIRE(raw);
    CU_ASSERT(fseek(raw, sizeof samples - 1000, SEEK_SET) == 0 && fputs("damage", raw) >= 0);
    CU_ASSERT(fclose(raw) == 0);
    file_reader *file;
    emribank_error error;
    check_refusal(path, reader_open(path, "bank", &file, &error), &error, "not a bank");
    REQUIRE(reader_open(path, NULL, &file, NULL) == EMRIBANK_OK);
    check_refusal(path, reader_series(file, "modes/h22", 0, 1, samples, &error), &error,
                  "checksum");
    reader_close(file);
}

/* A descriptor that only names a file can be queued for a sync, which then fails. */
static void a_failed_background_sync_is_reported(void) {
    const char *path = scratch_file("synced", "rows");
    file_syncer good = {.descriptor = open(path, O_WRONLY)},
                bad = {.descriptor = open(path, O_PATH)};
    REQUIRE(good.descriptor >= 0 && bad.descriptor >= 0);
    CU_ASSERT(syncer_start(&good) == 0 && syncer_finish(&good) == 0);
    int cause = 0;
    for (int i = 0; i < 10000 && cause == 0; i++, usleep(1000))
        cause = syncer_start(&bad);
    CU_ASSERT(cause == EBADF && syncer_finish(&bad) == EBADF);
    CU_ASSERT(close(good.descriptor) == 0 && close(bad.descriptor) == 0);
}

static void identity_ignores_notes_and_order(void) {
    file_layout a, b;
    describe(&a);
    layout_copy(&b, &a);
    layout_set_note(&b, "path", "/elsewhere");
    layout_set_text(&b, "a/b/c", "");
    CU_ASSERT(layout_identity(&a) == layout_identity(&b));
    layout_add_array(&b, "times", (double[]){1, 2, 5}, 3, "s");
    CU_ASSERT(layout_identity(&a) != layout_identity(&b));
    layout_free(&a);
    layout_free(&b);
}

static void checksum_is_as_documented(void) {
    file_layout layout = {0};
    layout_add_column(&layout, "x", VALUE_FLOAT64, 0, "");
    layout_add_column(&layout, "y", VALUE_FLOAT64, 40, "");
    uint64_t checksums[300];
    row_batch rows = {.first = 1000,
                      .count = COUNT(checksums),
                      .column = (void *[]){samples, samples + 300},
                      .checksum = checksums};
    for (size_t i = 0; i < COUNT(samples); i++)
        samples[i] = (double)i;
    rows_checksum(&layout, &rows, checksums);
    uint64_t seed = XXH3_64bits_withSeed(&samples[2], 8, 1002);
    CU_ASSERT(checksums[2] == XXH3_64bits_withSeed(&samples[380], 320, seed));
    CU_ASSERT(rows_first_damaged(&layout, &rows) == 300);
    samples[300 + 40 * 299 + 39]++;
    CU_ASSERT(rows_first_damaged(&layout, &rows) == 299);
    rows.first++;
    CU_ASSERT(rows_first_damaged(&layout, &rows) == 0);
    layout_free(&layout);
}

TEST_MAIN(TEST(series_and_attributes_come_back), TEST(an_old_file_outlives_a_failed_one),
          TEST(a_result_outlives_a_file_that_took_its_name),
          TEST(damage_anywhere_in_a_series_is_found), TEST(a_failed_background_sync_is_reported),
          TEST(identity_ignores_notes_and_order), TEST(checksum_is_as_documented))
