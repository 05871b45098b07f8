/* The settings and attributes of a bank that joins others. */
#ifndef TASK_MERGE_JOIN_LAYOUT_H
#define TASK_MERGE_JOIN_LAYOUT_H

#include "store/bank.h"
#include "task/merge/parts.h"

/* Refuses parts that are not banks of one model. The result has the longest series, the widest band
 * and the loosest tolerance among them, their jobs one after another, and any other attribute on
 * which all agree. Its rows are left to the caller, who frees it even if this fails. */
emribank_status join_layout(part_list *list, unsigned drop_flags, bank_settings *settings,
                            file_layout *layout, emribank_error *error);

#endif
