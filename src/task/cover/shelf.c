#include "task/cover/shelf.h"

#include "numeric/array.h"
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#define FOLDER_SUFFIX "cells"
#define FILE_PREFIX "cell-"
enum { PATH_BYTES = OUTPUT_PATH_BYTES + 64 };

/* An empty cell under this number holds the identity of the folder. */
#define LABEL_CELL UINT64_MAX

/* The binaries follow it, in this machine's byte order. */
typedef struct {
    uint64_t identity, count, checksum;
} cell_header;

static char *cell_path(const cell_shelf *shelf, uint64_t cell, const char *suffix,
                       char path[PATH_BYTES]) {
    if (cell == LABEL_CELL)
        snprintf(path, PATH_BYTES, "%s/" FILE_PREFIX "label%s", shelf->folder, suffix);
    else
        snprintf(path, PATH_BYTES, "%s/" FILE_PREFIX "%" PRIu64 "%s", shelf->folder, cell, suffix);
    return path;
}

static uint64_t checksum_of(uint64_t cell, const emribank_binary *binaries, size_t count) {
    return XXH3_64bits_withSeed(binaries, count * sizeof *binaries, cell);
}

emribank_status shelf_store(const cell_shelf *shelf, uint64_t cell, const emribank_binary *binaries,
                            size_t count, emribank_error *error) {
    char draft[PATH_BYTES], path[PATH_BYTES];
    cell_header header = {shelf->identity, count, checksum_of(cell, binaries, count)};
    FILE *file = fopen(cell_path(shelf, cell, ".partial", draft), "wb");
    if (!file)
        return FAIL_SYSTEM(error, "cannot write", draft);
    bool ok = fwrite(&header, sizeof header, 1, file) == 1 &&
              (count == 0 || fwrite(binaries, sizeof *binaries, count, file) == count);
    if (fclose(file) != 0 || !ok)
        return FAIL_SYSTEM(error, "cannot write", draft);
    return sync_and_rename(draft, cell_path(shelf, cell, "", path), error);
}

static emribank_status read_cell(cell_shelf *shelf, uint64_t cell, FILE *file, const char *path,
                                 emribank_error *error) {
    cell_header header;
    struct stat status;
    bool ok = fread(&header, sizeof header, 1, file) == 1 && fstat(fileno(file), &status) == 0 &&
              header.count == ((size_t)status.st_size - sizeof header) / sizeof *shelf->binaries;
    if (ok) {
        shelf->count = header.count;
        TRY(RESIZE(shelf->binaries, shelf->count, error));
        ok = fread(shelf->binaries, sizeof *shelf->binaries, shelf->count, file) == shelf->count &&
             header.checksum == checksum_of(cell, shelf->binaries, shelf->count) &&
             header.identity == shelf->identity;
    }
    return ok ? EMRIBANK_OK
              : FAIL(error, EMRIBANK_FAILED, "%s is damaged; --resume places it again", path);
}

emribank_status shelf_load(cell_shelf *shelf, uint64_t cell, emribank_error *error) {
    if (shelf->is_loaded && shelf->cell == cell)
        return EMRIBANK_OK;
    char path[PATH_BYTES];
    FILE *file = fopen(cell_path(shelf, cell, "", path), "rb");
    if (!file)
        return FAIL_SYSTEM(error, "cannot read", path);
    emribank_status status = read_cell(shelf, cell, file, path, error);
    shelf->cell = cell;
    shelf->is_loaded = status == EMRIBANK_OK;
    fclose(file);
    return status;
}

void shelf_remove(const run_state *run) {
    char folder[OUTPUT_PATH_BYTES];
    DIR *listing = opendir(run_side_path(run, FOLDER_SUFFIX, folder));
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (strncmp(entry->d_name, FILE_PREFIX, strlen(FILE_PREFIX)) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

static emribank_status prepare_folder(cell_shelf *shelf, const run_state *run,
                                      emribank_error *error) {
    char label[PATH_BYTES];
    if (path_exists(cell_path(shelf, LABEL_CELL, "", label))) {
        if (run->options.resume && shelf_load(shelf, LABEL_CELL, NULL) == EMRIBANK_OK)
            return EMRIBANK_OK;
        if (!run->options.force)
            return FAIL(error, EMRIBANK_INVALID,
                        run->options.resume
                            ? "%s belongs to another job, release or kind of processor; pass "
                              "--force to start again, or choose another output"
                            : "%s holds an unfinished run; pass --resume to continue it, or "
                              "--force to start again",
                        shelf->folder);
    }
    shelf_remove(run);
    if (mkdir(shelf->folder, 0777) != 0 && errno != EEXIST)
        return FAIL_SYSTEM(error, "cannot make", shelf->folder);
    return shelf_store(shelf, LABEL_CELL, NULL, 0, error);
}

emribank_status shelf_open(cell_shelf *shelf, const run_state *run, uint64_t identity,
                           emribank_error *error) {
    run_side_path(run, FOLDER_SUFFIX, shelf->folder);
    shelf->identity = identity;
    TRY_ROOT(prepare_folder(shelf, run, error), error);
    return EMRIBANK_OK;
}

void shelf_free(cell_shelf *shelf) {
    free(shelf->binaries);
    shelf->binaries = NULL;
    shelf->is_loaded = false;
}
