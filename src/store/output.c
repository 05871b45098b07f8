#include "store/output.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

bool path_exists(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0;
}

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool descriptor_is(int descriptor, const char *path) {
    struct stat held, named;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && same_file(&held, &named);
}

char *format_size(double bytes, char text[SIZE_TEXT_BYTES]) {
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < sizeof units / sizeof units[0]; unit++)
        bytes /= 1000;
    snprintf(text, SIZE_TEXT_BYTES, "%.3g %s", bytes, units[unit]);
    return text;
}

char *folder_of(const char *path, char folder[OUTPUT_PATH_BYTES]) {
    const char *slash = strrchr(path, '/');
    if (slash)
        snprintf(folder, OUTPUT_PATH_BYTES, "%.*s", (int)(slash - path) + 1, path);
    else
        snprintf(folder, OUTPUT_PATH_BYTES, ".");
    return folder;
}

static char *lock_path(const output_file *output, char path[OUTPUT_PATH_BYTES]) {
    snprintf(path, OUTPUT_PATH_BYTES, "%.*s.lock", MAX_PATH_BYTES, output->path);
    return path;
}

emribank_status output_name(output_file *output, const char *path, bool force,
                            emribank_error *error) {
    *output = (output_file){.force = force, .lock = -1};
    size_t length = strlen(path);
    if (length == 0 || length >= MAX_PATH_BYTES)
        return FAIL(error, EMRIBANK_INVALID, "the output's name is %s",
                    length ? "too long" : "empty");
    struct stat status;
    if (path[length - 1] == '/' || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return FAIL(error, EMRIBANK_INVALID, "the output %s is a folder or a device, not a file",
                    path);
    snprintf(output->path, sizeof output->path, "%s", path);
    snprintf(output->partial, sizeof output->partial, "%s.partial", path);
    return EMRIBANK_OK;
}

/* A place that cannot be written is bad input, but a full disk is a failure of the run. */
static emribank_status refuse_place(const char *path, emribank_error *error) {
    emribank_status status =
        errno == ENOSPC || errno == EDQUOT ? EMRIBANK_FAILED : EMRIBANK_INVALID;
    return FAIL(error, status, "cannot write %s: %s", path, strerror(errno));
}

static emribank_status make_folders(const char *path, emribank_error *error) {
    char folder[OUTPUT_PATH_BYTES];
    folder_of(path, folder);
    for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (!path_exists(folder) && mkdir(folder, 0777) != 0 && errno != EEXIST)
            return refuse_place(path, error);
        *slash = '/';
    }
    return EMRIBANK_OK;
}

/* On a file system without locks this succeeds, and the read-back alone guards the output. */
static bool take_lock(int descriptor) {
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(descriptor, F_SETLK, &whole) == 0 || (errno != EACCES && errno != EAGAIN);
}

emribank_status output_lock(output_file *output, emribank_error *error) {
    /* The ranks of a killed run can outlive their launcher by a second or two. */
    enum { ATTEMPTS = 60, PAUSE_NS = 50000000 };
    TRY(make_folders(output->path, error));
    char path[OUTPUT_PATH_BYTES];
    lock_path(output, path);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock < 0)
            return refuse_place(output->path, error);
        if (take_lock(lock) && descriptor_is(lock, path)) {
            output->lock = lock;
            output->is_claimed = true;
            return EMRIBANK_OK;
        }
        close(lock);
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
    }
    return FAIL(error, EMRIBANK_INVALID,
                "another run is writing %s; wait for it, or choose another output", output->path);
}

emribank_status output_claim(output_file *output, const char *path, bool force,
                             emribank_error *error) {
    TRY(output_name(output, path, force, error));
    TRY(output_lock(output, error));
    if (force || (!path_exists(path) && !path_exists(output->partial)))
        return EMRIBANK_OK;
    output_release(output, false);
    return FAIL(error, EMRIBANK_INVALID, "%s exists; pass --force to replace it",
                path_exists(path) ? path : output->partial);
}

emribank_status output_differs(const char *path, const char *input, emribank_error *error) {
    struct stat a, b;
    if (stat(path, &a) == 0 && stat(input, &b) == 0 && same_file(&a, &b))
        return FAIL(error, EMRIBANK_INVALID, "the output %s is also an input; choose another name",
                    path);
    return EMRIBANK_OK;
}

emribank_status output_check_room(const output_file *output, uint64_t bytes,
                                  emribank_error *error) {
    char folder[OUTPUT_PATH_BYTES], needed[SIZE_TEXT_BYTES], left[SIZE_TEXT_BYTES];
    struct statvfs disk;
    if (statvfs(folder_of(output->path, folder), &disk) != 0 || disk.f_blocks == 0)
        return EMRIBANK_OK;
    double room = (double)disk.f_bavail * (double)disk.f_frsize;
    if ((double)bytes <= room)
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_FAILED,
                "cannot write %s: %s (it needs %s more, and the disk has %s free); make room or "
                "choose another disk",
                output->path, strerror(ENOSPC), format_size((double)bytes, needed),
                format_size(room, left));
}

static bool sync_path(const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool ok = fsync(descriptor) == 0 || errno == EINVAL;
    return close(descriptor) == 0 && ok;
}

emribank_status sync_and_rename(const char *from, const char *to, emribank_error *error) {
    if (!sync_path(from) || rename(from, to) != 0)
        return FAIL_SYSTEM(error, "cannot write", to);
    /* Not every folder can be synced, and the file is whole under either name. */
    char folder[OUTPUT_PATH_BYTES];
    sync_path(folder_of(to, folder));
    return EMRIBANK_OK;
}

emribank_status output_publish(const output_file *output, emribank_error *error) {
    if (!output->force && path_exists(output->path))
        return FAIL(error, EMRIBANK_FAILED, "%s appeared during this run, whose result stays in %s",
                    output->path, output->partial);
    return sync_and_rename(output->partial, output->path, error);
}

void output_release(output_file *output, bool discard) {
    if (!output->is_claimed)
        return;
    if (discard)
        unlink(output->partial);
    char path[OUTPUT_PATH_BYTES];
    unlink(lock_path(output, path));
    close(output->lock);
    output->is_claimed = false;
}
