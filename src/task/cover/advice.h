/* What a cover will cost, and how to make a smaller one. */
#ifndef TASK_COVER_ADVICE_H
#define TASK_COVER_ADVICE_H

#include "task/cover/space.h"

/* Core-seconds to place that many templates, from timing a small part of the space. */
emribank_status placement_seconds(const cover_request *request, double templates, double *seconds,
                                  emribank_error *error);

/* Sentences on how far a shorter duration or narrower ranges bring the count down, and which of
 * them meet the limit. */
#define ADVICE_BYTES 640
emribank_status advise_smaller(const cover_request *request, double limit, char text[ADVICE_BYTES],
                               emribank_error *error);

#endif
