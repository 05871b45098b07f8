/* Finding and opening the files that users name. */
#ifndef JOB_PATHS_H
#define JOB_PATHS_H

#include "job/bounds.h"
#include <emribank/base.h>
#include <stdbool.h>
#include <stdio.h>

/* Unquotes a path as typed, and expands a leading ~/. */
emribank_status path_parse(const char *text, char path[MAX_PATH_BYTES], emribank_error *error);

/* The same, made absolute from `folder`, or from the working folder if that is NULL. */
emribank_status path_resolve(const char *text, const char *folder, char path[MAX_PATH_BYTES],
                             emribank_error *error);

/* Opens a file for reading, or says why it cannot be. */
emribank_status open_input(const char *path, FILE **stream, emribank_error *error);

/* Whether the file can be read and carries HDF5's signature. */
bool file_is_hdf5(const char *path);

#endif
