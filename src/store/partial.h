/* A file of rows while it is being made.
 *
 * Its metadata are complete from the start, and its datasets have their final size. From then on
 * only raw rows and one small record of progress are written, so it survives a kill at any moment.
 */
#ifndef STORE_PARTIAL_H
#define STORE_PARTIAL_H

#include "store/hdf.h"
#include "store/output.h"
#include "store/reader.h"

extern const layout_column checksum_column, progress_column;

/* Makes FILE.partial for one shard of a job's layout. It appears all at once or not at all. */
emribank_status partial_create(const output_file *output, const file_layout *layout,
                               const shard_extent *extent, emribank_error *error);

/* The one process that keeps the record of progress holds this. */
typedef struct {
    const char *path;
    int descriptor;
    uint64_t offset, identity;
} progress_record;

emribank_status record_open(const char *path, progress_record *record, emribank_error *error);
void record_close(progress_record *record);

/* Reserves the file's space on disk, or checks that there is room where that cannot be done.
 * EMRIBANK_PREALLOCATE=0 in the environment turns both off. */
emribank_status record_reserve(const progress_record *record, const output_file *output,
                               emribank_error *error);

emribank_status record_write(const progress_record *record, const file_progress *progress,
                             emribank_error *error);

/* Fails if another program has put a different file under the record's name. */
emribank_status record_check_name(const progress_record *record, emribank_error *error);

/* Reads the record of an open file. */
emribank_status progress_read(hid_t file, const char *path, uint64_t identity,
                              file_progress *progress, emribank_error *error);

#endif
