#include "job/paths.h"
#include "job/message.h"
#include "job/words.h"
#include "numeric/error.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static emribank_status path_join(const char *folder, const char *name, char path[MAX_PATH_BYTES],
                                 emribank_error *error) {
    const char *slash = *folder && folder[strlen(folder) - 1] != '/' ? "/" : "";
    if (snprintf(path, MAX_PATH_BYTES, "%s%s%s", folder, slash, name) >= MAX_PATH_BYTES)
        return FAIL(error, EMRIBANK_INVALID, "the path '%s' is longer than the limit of %d bytes",
                    SHOWN(name), MAX_PATH_BYTES - 1);
    for (const char *at = path; *at; at++)
        if (is_control(*at))
            return FAIL(error, EMRIBANK_INVALID, "the path '%s' holds a control character",
                        SHOWN(path));
    return EMRIBANK_OK;
}

emribank_status path_parse(const char *text, char path[MAX_PATH_BYTES], emribank_error *error) {
    char *copy = strdup(text);
    if (!copy)
        return FAIL_NO_MEMORY(error);
    const char *name = unquote(copy), *home = getenv("HOME");
    emribank_status status;
    if (!*name)
        status = FAIL(error, EMRIBANK_INVALID, "the path is empty");
    else if (home && *home && strncmp(name, "~/", 2) == 0)
        status = path_join(home, name + 2, path, error);
    else
        status = path_join("", name, path, error);
    free(copy);
    return status;
}

emribank_status path_resolve(const char *text, const char *folder, char path[MAX_PATH_BYTES],
                             emribank_error *error) {
    char name[MAX_PATH_BYTES], base[MAX_PATH_BYTES], working[MAX_PATH_BYTES] = "";
    TRY(path_parse(text, name, error));
    if (name[0] == '/')
        return path_join("", name, path, error);
    if (!(folder && folder[0] == '/') && !getcwd(working, sizeof working))
        return FAIL(error, EMRIBANK_INVALID, "cannot find the working folder: %s", strerror(errno));
    TRY(path_join(working, folder ? folder : "", base, error));
    return path_join(base, name, path, error);
}

emribank_status open_input(const char *path, FILE **stream, emribank_error *error) {
    struct stat about;
    if (stat(path, &about) == 0 && S_ISDIR(about.st_mode))
        return FAIL(error, EMRIBANK_INVALID, "%s: is a folder, not a file", path);
    *stream = fopen(path, "rb");
    if (!*stream)
        return FAIL(error, EMRIBANK_INVALID, "%s: cannot be read: %s", path, strerror(errno));
    return EMRIBANK_OK;
}

bool file_is_hdf5(const char *path) {
    /* Looking into a pipe would consume it. */
    struct stat about;
    FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    /* The signature stands at 0, or after a user block of 512, 1024, ... bytes. */
    bool found = false;
    char start[8];
    for (off_t offset = 0; !found && offset < about.st_size; offset = offset ? 2 * offset : 512)
        found = fseeko(stream, offset, SEEK_SET) == 0 && fread(start, 8, 1, stream) == 1 &&
                memcmp(start, "\x89HDF\r\n\x1a\n", 8) == 0;
    fclose(stream);
    return found;
}
