/* Writing a file of long series, such as a waveform or data, in pieces, on one rank and without
 * MPI.
 *
 *     layout_start(&layout, "data", 0);
 *     layout_set_number(&layout, "strain/delta_t", 10);
 *     writer_open(path, force, &writer, error);
 *     writer_add_series(writer, "strain", VALUE_FLOAT64, samples, 0, "", &strain, error);
 *     writer_append(writer, strain, values, count, error);     until it is full
 *     writer_finish(writer, &layout, error);
 *     writer_close(writer);
 */
#ifndef STORE_WRITER_H
#define STORE_WRITER_H

#include "store/layout.h"

typedef struct file_writer file_writer;

emribank_status writer_open(const char *path, bool force, file_writer **result,
                            emribank_error *error);

/* Adds a dataset [length], or [length][width] if width is not 0. Fails at once if the disk has no
 * room for it. */
emribank_status writer_add_series(file_writer *writer, const char *name, value_type type,
                                  uint64_t length, size_t width, const char *units, size_t *index,
                                  emribank_error *error);

/* Writes the next `count` entries of a series. */
emribank_status writer_append(file_writer *writer, size_t index, const void *values, size_t count,
                              emribank_error *error);

/* Writes the layout's attributes and arrays, reads every series back, and gives the file its name.
 * The layout has no columns. */
emribank_status writer_finish(file_writer *writer, const file_layout *layout,
                              emribank_error *error);

/* Deletes the file unless it was finished. */
void writer_close(file_writer *writer);

#endif
