#define _GNU_SOURCE /* fallocate */
#include "store/partial.h"

#include "store/items.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

const layout_column checksum_column = {"integrity/row_checksum", "", VALUE_UINT64, 0};
const layout_column progress_column = {"integrity/progress", "", VALUE_UINT64, 0};

enum { ROWS_DONE, IS_WHOLE, CHECKSUM, SEAL, RECORD_WORDS };

static uint64_t seal_of(const uint64_t words[RECORD_WORDS], uint64_t identity) {
    return XXH3_64bits_withSeed(words, SEAL * sizeof *words, identity);
}

static void encode(const file_progress *progress, uint64_t identity, uint64_t words[RECORD_WORDS]) {
    words[ROWS_DONE] = progress->rows_done;
    words[IS_WHOLE] = progress->is_whole;
    words[CHECKSUM] = progress->checksum;
    words[SEAL] = seal_of(words, identity);
}

emribank_status progress_read(hid_t file, const char *path, uint64_t identity,
                              file_progress *progress, emribank_error *error) {
    uint64_t words[RECORD_WORDS];
    scoped_id dataset = H5Dopen2(file, progress_column.name, H5P_DEFAULT);
    if (!hdf_read(dataset, &progress_column, 0, RECORD_WORDS, words))
        return FAIL_DAMAGED(error, path);
    if (words[SEAL] != seal_of(words, identity))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is damaged: its record of progress does not match its checksum", path);
    *progress = (file_progress){words[ROWS_DONE], words[IS_WHOLE] != 0, words[CHECKSUM]};
    return EMRIBANK_OK;
}

static bool create_datasets(hid_t file, const file_layout *layout, uint64_t rows) {
    uint64_t words[RECORD_WORDS];
    encode(&(file_progress){0}, layout_identity(layout), words);
    scoped_id progress = hdf_create_column(file, &progress_column, RECORD_WORDS);
    bool ok = hdf_write(progress, &progress_column, 0, RECORD_WORDS, words);
    for (size_t i = 0; ok && i <= layout->column_count; i++) {
        scoped_id dataset = hdf_create_column(
            file, i < layout->column_count ? &layout->columns[i] : &checksum_column, rows);
        ok = dataset >= 0;
    }
    return ok;
}

/* Adds the attributes by which a reader finds the columns and places a shard. */
static void describe(file_layout *layout, const shard_extent *extent) {
    layout_set_hash(layout, "identity", layout_identity(layout));
    const char **names = calloc(layout->column_count + 1, sizeof *names);
    for (size_t i = 0; names && i < layout->column_count; i++)
        names[i] = layout->columns[i].name;
    if (names)
        layout_set_texts(layout, "columns", names, layout->column_count);
    else
        layout->out_of_memory = true;
    free(names);
    if (extent->shards > 1) {
        layout_set_integer(layout, "shard", (int64_t)extent->shard);
        layout_set_integer(layout, "shards", (int64_t)extent->shards);
        layout_set_integer(layout, "first_row", (int64_t)extent->first_row);
        layout_set_integer(layout, "job_rows", (int64_t)layout->rows);
    }
}

static emribank_status write_skeleton(const char *path, const char *shown,
                                      const file_layout *layout, uint64_t rows,
                                      emribank_error *error) {
    hid_t file;
    TRY(hdf_create(path, &file, error));
    emribank_status status = create_datasets(file, layout, rows)
                                 ? items_write(file, shown, layout, error)
                                 : FAIL_WRITING(error, shown);
    if (!hdf_close(file) && status == EMRIBANK_OK)
        return FAIL_WRITING(error, shown);
    return status;
}

emribank_status partial_create(const output_file *output, const file_layout *layout,
                               const shard_extent *extent, emribank_error *error) {
    char draft[OUTPUT_PATH_BYTES + 8];
    snprintf(draft, sizeof draft, "%s.new", output->partial);
    file_layout described;
    layout_copy(&described, layout);
    describe(&described, extent);
    emribank_status status =
        write_skeleton(draft, output->partial, &described, extent->rows, error);
    layout_free(&described);
    if (status == EMRIBANK_OK)
        status = sync_and_rename(draft, output->partial, error);
    if (status != EMRIBANK_OK)
        unlink(draft);
    return status;
}

static emribank_status locate_record(progress_record *record, emribank_error *error) {
    scoped_id file = H5I_INVALID_HID;
    TRY(hdf_open(record->path, &file, error));
    scoped_id dataset = H5Dopen2(file, progress_column.name, H5P_DEFAULT);
    scoped_id identity = H5Aopen(file, "identity", H5P_DEFAULT);
    record->offset = H5Dget_offset(dataset);
    if (record->offset == HADDR_UNDEF ||
        H5Aread(identity, H5T_NATIVE_UINT64, &record->identity) < 0)
        return FAIL_DAMAGED(error, record->path);
    return EMRIBANK_OK;
}

emribank_status record_open(const char *path, progress_record *record, emribank_error *error) {
    *record = (progress_record){.path = path, .descriptor = -1};
    TRY(locate_record(record, error));
    record->descriptor = open(path, O_RDWR | O_CLOEXEC);
    return record->descriptor < 0 ? FAIL_SYSTEM(error, "cannot write", path) : EMRIBANK_OK;
}

void record_close(progress_record *record) {
    if (record->path && record->descriptor >= 0)
        close(record->descriptor);
    record->path = NULL;
}

/* Unlike posix_fallocate, this never falls back on writing to every block. */
static int reserve_blocks(int descriptor, off_t bytes) {
#ifdef __linux__
    while (fallocate(descriptor, 0, 0, bytes) != 0)
        if (errno != EINTR)
            return errno;
    return 0;
#else
    (void)descriptor, (void)bytes;
    return EOPNOTSUPP;
#endif
}

emribank_status record_reserve(const progress_record *record, const output_file *output,
                               emribank_error *error) {
    const char *setting = getenv("EMRIBANK_PREALLOCATE");
    if (setting && strcmp(setting, "0") == 0)
        return EMRIBANK_OK;
    struct stat file;
    if (fstat(record->descriptor, &file) != 0)
        return FAIL_SYSTEM(error, "cannot write", record->path);
    uint64_t size = (uint64_t)file.st_size, held = (uint64_t)file.st_blocks * 512;
    if (held < size)
        TRY(output_check_room(output, size - held, error));
    int cause = reserve_blocks(record->descriptor, file.st_size);
    if (cause != ENOSPC && cause != EDQUOT && cause != EFBIG && cause != EIO)
        return EMRIBANK_OK;
    char text[SIZE_TEXT_BYTES];
    return FAIL(error, EMRIBANK_FAILED, "cannot reserve %s for %s: %s",
                format_size((double)size, text), record->path, strerror(cause));
}

emribank_status record_write(const progress_record *record, const file_progress *progress,
                             emribank_error *error) {
    uint64_t words[RECORD_WORDS];
    encode(progress, record->identity, words);
    if (pwrite(record->descriptor, words, sizeof words, (off_t)record->offset) != sizeof words)
        return FAIL_SYSTEM(error, "cannot write", record->path);
    return EMRIBANK_OK;
}

emribank_status record_check_name(const progress_record *record, emribank_error *error) {
    if (!descriptor_is(record->descriptor, record->path))
        return FAIL(error, EMRIBANK_FAILED, "%s was removed or replaced during this run",
                    record->path);
    return EMRIBANK_OK;
}
