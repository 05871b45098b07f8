/* Joining whole banks of one model into one. */
#ifndef TASK_MERGE_JOIN_H
#define TASK_MERGE_JOIN_H

#include "task/merge/parts.h"

/* Collective. Copies the rows in their order, less their repeats and any with one of `drop_flags`.
 */
emribank_status join_banks(run_state *run, part_list *list, unsigned drop_flags,
                           emribank_error *error);

#endif
