/* The attributes and arrays of a layout, to and from an HDF5 file. */
#ifndef STORE_ITEMS_H
#define STORE_ITEMS_H

#include "store/hdf.h"

/* The datasets that the attributes belong to must exist already. */
emribank_status items_write(hid_t file, const char *path, const file_layout *layout,
                            emribank_error *error);

/* Adds the attributes of one object, "" being the root. Those of types that we do not write, which
 * a user has added, are passed over. */
emribank_status items_read_attributes(hid_t file, const char *path, const char *object,
                                      file_layout *layout, emribank_error *error);

/* Adds the attributes of every other object. A dataset's `units` and `checksum` are among them. */
emribank_status items_read_objects(hid_t file, const char *path, file_layout *layout,
                                   emribank_error *error);

/* Removes the attribute `name` of `object` from a layout, and gives its value. */
char *items_take_text(file_layout *layout, const char *object, const char *name);
bool items_take_hash(file_layout *layout, const char *object, const char *name, uint64_t *value);

#endif
