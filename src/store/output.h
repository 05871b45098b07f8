/* The right to write one output, and its way from FILE.partial to FILE.
 *
 * A lock on FILE.lock keeps a second run away. Text outputs can use this too: claim, write to
 * `partial`, close, publish, release. */
#ifndef STORE_OUTPUT_H
#define STORE_OUTPUT_H

#include "job/bounds.h"
#include "numeric/error.h"
#include <errno.h>
#include <stdbool.h>
#include <string.h>

#define OUTPUT_PATH_BYTES (MAX_PATH_BYTES + 64)

typedef struct {
    char path[OUTPUT_PATH_BYTES], partial[OUTPUT_PATH_BYTES];
    bool force, is_claimed;
    int lock;
} output_file;

/* Sets the names alone. */
emribank_status output_name(output_file *output, const char *path, bool force,
                            emribank_error *error);

/* Makes the folder of a named output and takes the lock. */
emribank_status output_lock(output_file *output, emribank_error *error);

/* Names and locks, and refuses an existing FILE unless `force`. */
emribank_status output_claim(output_file *output, const char *path, bool force,
                             emribank_error *error);

/* Refuses an output that is one of the command's inputs. */
emribank_status output_differs(const char *path, const char *input, emribank_error *error);

/* Fails, naming both sizes, unless the disk has that much room. */
emribank_status output_check_room(const output_file *output, uint64_t bytes, emribank_error *error);

/* Syncs FILE.partial and renames it. */
emribank_status output_publish(const output_file *output, emribank_error *error);

/* Drops the lock, if it is held. With `discard` it first deletes FILE.partial. */
void output_release(output_file *output, bool discard);

bool path_exists(const char *path);

/* Returns `folder`. */
char *folder_of(const char *path, char folder[OUTPUT_PATH_BYTES]);

/* Whether `path` still names the file that is open. */
bool descriptor_is(int descriptor, const char *path);

emribank_status sync_and_rename(const char *from, const char *to, emribank_error *error);

/* Fails with the cause in errno: FAIL_SYSTEM(error, "cannot write", path). */
#define FAIL_SYSTEM(error, what, path) \
    FAIL(error, EMRIBANK_FAILED, "%s %s: %s", what, path, strerror(errno))

/* "1.2 GB". Returns `text`. */
#define SIZE_TEXT_BYTES 32
char *format_size(double bytes, char text[SIZE_TEXT_BYTES]);

#endif
