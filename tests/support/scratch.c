#include "support/scratch.h"
#include "support/check.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_FILES = 32, PATH_BYTES = 512 };

static char folder[PATH_BYTES / 2], paths[MOST_FILES][PATH_BYTES];

static void remove_all(void) {
    for (size_t i = 0; i < MOST_FILES && *paths[i]; i++)
        remove(paths[i]);
    rmdir(folder);
}

static void make_folder(void) {
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/emribank-XXXXXX", parent ? parent : "/tmp");
    CU_ASSERT_FATAL(mkdtemp(folder) && atexit(remove_all) == 0);
}

const char *scratch_bytes(const char *name, const void *bytes, size_t size) {
    if (!*folder)
        make_folder();
    char path[PATH_BYTES];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    size_t slot = 0;
    while (slot + 1 < MOST_FILES && *paths[slot] && strcmp(paths[slot], path) != 0)
        slot++;
    FILE *file = fopen(memcpy(paths[slot], path, sizeof path), "wb");
    bool written = file && fwrite(bytes, 1, size, file) == size;
    CU_ASSERT(file && fclose(file) == 0 && written);
    return paths[slot];
}

const char *scratch_file(const char *name, const char *text) {
    return scratch_bytes(name, text, strlen(text));
}

void check_refusal(const char *input, emribank_status status, const emribank_error *error,
                   const char *cause) {
    bool named = status == EMRIBANK_INVALID && strstr(error->message, cause);
    if (!named)
        printf("\n%.300s\nshould be refused with: %s\nbut gave: %s\n", input, cause,
               status == EMRIBANK_OK ? "no error" : error->message);
    CU_ASSERT(named);
}
