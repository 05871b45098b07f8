#include "store/syncer.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* EINVAL is a file system that has nothing to sync. */
static int failure(int cause) {
    return cause == EINVAL ? 0 : cause;
}

int syncer_wait(file_syncer *syncer) {
    if (!syncer->is_running)
        return 0;
    int cause;
    while ((cause = aio_error(&syncer->request)) == EINPROGRESS)
        aio_suspend(&(const struct aiocb *){&syncer->request}, 1, NULL);
    syncer->is_running = false;
    return aio_return(&syncer->request) == 0 ? 0 : failure(cause);
}

int syncer_finish(file_syncer *syncer) {
    int cause = syncer_wait(syncer);
    return cause || fdatasync(syncer->descriptor) == 0 ? cause : failure(errno);
}

int syncer_start(file_syncer *syncer) {
    if (syncer->is_running && aio_error(&syncer->request) == EINPROGRESS)
        return 0;
    int cause = syncer_wait(syncer);
    if (cause)
        return cause;
    syncer->request =
        (struct aiocb){.aio_fildes = syncer->descriptor, .aio_sigevent.sigev_notify = SIGEV_NONE};
    syncer->is_running = aio_fsync(O_DSYNC, &syncer->request) == 0;
    return syncer->is_running ? 0 : syncer_finish(syncer);
}
