/* Syncing a file in the background, so that the disk works while the next rows are computed. Each
 * function returns 0, or the errno of a sync that failed. */
#ifndef STORE_SYNCER_H
#define STORE_SYNCER_H

#include <aio.h>
#include <stdbool.h>

/* Start one as {descriptor}. It must not move, nor its descriptor close, before syncer_wait. */
typedef struct {
    int descriptor;
    bool is_running;
    struct aiocb request;
} file_syncer;

/* Starts a sync, unless the last is still running. */
int syncer_start(file_syncer *syncer);

/* Waits for the sync that is running, if any. */
int syncer_wait(file_syncer *syncer);

/* Returns once all that has been written is on the disk. */
int syncer_finish(file_syncer *syncer);

#endif
