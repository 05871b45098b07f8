/* Collective writes of rows into a file that store/partial.h has laid out. Every function here is
 * collective.
 *
 * Success proves little: some MPI libraries report it on a full disk. parallel/check.h decides. */
#ifndef PARALLEL_COLLECTIVE_H
#define PARALLEL_COLLECTIVE_H

#include "parallel/schedule.h"
#include "store/output.h"
#include "store/rows.h"

typedef struct collective_file collective_file;

/* Opens FILE.partial. Close it even if this fails. */
emribank_status collective_open(const output_file *output, const file_layout *layout,
                                collective_file **result, emribank_error *error);

/* Writes rows->count rows, which fill this rank's ranges of the file in order. They go on to the
 * disk in the background. */
emribank_status collective_write(collective_file *file, const row_range *ranges,
                                 const row_batch *rows, emribank_error *error);

/* Waits until what was written is on the disk. */
emribank_status collective_sync(collective_file *file, emribank_error *error);

emribank_status collective_close(collective_file *file, emribank_error *error);

/* Not collective. Whether the output's disk is as good as full. */
bool disk_is_full(const output_file *output);

#endif
