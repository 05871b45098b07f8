/* The few things that this folder needs from HDF5, in the types of store/layout.h. */
#ifndef STORE_HDF_H
#define STORE_HDF_H

#include "numeric/error.h"
#include "store/layout.h"
#include <hdf5.h>

/* Keeps HDF5 from printing, and from locking files. Call it before MPI starts. */
void hdf_start(void);

/* Why the last call to HDF5 failed, in a few words. */
const char *hdf_cause(void);

/* An identifier that is closed when it goes out of scope. HDF5 refuses an invalid one, so of a
 * chain of calls that each take the one before, it is enough to check the last. */
#define scoped_id __attribute__((cleanup(hdf_release))) hid_t
void hdf_release(const hid_t *id);

emribank_status hdf_open(const char *path, hid_t *file, emribank_error *error);
emribank_status hdf_create(const char *path, hid_t *file, emribank_error *error);

/* Access properties for a format whose metadata has checksums, and which opens after a kill. */
hid_t hdf_access(void);

/* Flushes and closes a file that was written. */
bool hdf_close(hid_t file);

hid_t hdf_type(value_type type, size_t text_bytes);

/* False for a type that our files do not use. */
bool hdf_classify(hid_t id, value_type *type, size_t *text_bytes);

/* A contiguous dataset with its space allocated and its units, in groups that are made as needed.
 */
hid_t hdf_create_column(hid_t file, const layout_column *column, uint64_t length);
hid_t hdf_create_group(hid_t file, const char *name);

/* Adds entries to a dataspace's selection. */
bool hdf_select(hid_t space, uint64_t first, uint64_t count);

/* Moves the entries selected in `space` to or from `count` consecutive ones in memory. */
bool hdf_write_selected(hid_t dataset, const layout_column *column, hid_t space, size_t count,
                        hid_t transfer, const void *values);
bool hdf_write(hid_t dataset, const layout_column *column, uint64_t first, size_t count,
               const void *values);
bool hdf_read(hid_t dataset, const layout_column *column, uint64_t first, size_t count,
              void *values);

/* Writes the item's values under `name`. */
bool hdf_write_attribute(hid_t object, const char *name, const layout_item *item);
bool hdf_write_checksum(hid_t dataset, uint64_t checksum);

#define FAIL_DAMAGED(error, path) \
    FAIL(error, EMRIBANK_INVALID, "%s is damaged: %s", path, hdf_cause())
#define FAIL_WRITING(error, path) \
    FAIL(error, EMRIBANK_FAILED, "cannot write %s: %s", path, hdf_cause())

#endif
