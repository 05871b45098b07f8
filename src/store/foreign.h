/* Columns of numbers in HDF5 files that other programs wrote, such as PyCBC's banks or a user's
 * data. They have no checksums. */
#ifndef STORE_FOREIGN_H
#define STORE_FOREIGN_H

#include <emribank/base.h>
#include <stdbool.h>

typedef struct foreign_file foreign_file;

emribank_status foreign_open(const char *path, foreign_file **file, emribank_error *error);
void foreign_close(foreign_file *file);

/* Whether emribank wrote the file, which store/reader.h should then read. */
bool foreign_is_ours(const foreign_file *file);

bool foreign_has(const foreign_file *file, const char *dataset);

/* The dataset must hold real numbers in one dimension. */
emribank_status foreign_length(const foreign_file *file, const char *dataset, uint64_t *length,
                               emribank_error *error);
emribank_status foreign_read(const foreign_file *file, const char *dataset, uint64_t first,
                             size_t count, double *values, emribank_error *error);

/* Reads an attribute of a dataset, or of "/", if it is there and holds one number. */
bool foreign_number(const foreign_file *file, const char *object, const char *attribute,
                    double *value);

#endif
