/* Obeying a request to stop in the work before the loop. */
#ifndef TASK_STOP_H
#define TASK_STOP_H

#include "parallel/run.h"

/* Not collective. Ends this rank's work if it has been asked to stop; follow with agree_or_stop. */
static inline emribank_status stop_if_asked(emribank_error *error) {
    return stop_requested() ? stop_now(error) : EMRIBANK_OK;
}

/* Collective. team_agree, except that every rank stops if any has been asked to. */
static inline emribank_status agree_or_stop(emribank_status status, emribank_error *error) {
    emribank_status agreed =
        team_any(stop_requested()) ? stop_now(error) : team_agree(status, error);
    return agreed == EMRIBANK_OK ? status : agreed;
}

#endif
