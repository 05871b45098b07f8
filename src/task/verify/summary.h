/* The columns of a `verify` file, and the summary of them that users read. */
#ifndef TASK_VERIFY_SUMMARY_H
#define TASK_VERIFY_SUMMARY_H

#include "job/table_kinds.h"
#include "store/rows.h"

/* The signal's parameters come first, and those of its best template last. */
enum { VERIFY_FITTING_FACTOR = PARAMETER_COUNT, VERIFY_BEST_ROW, VERIFY_BEST_PARAMETERS };

void verify_add_columns(file_layout *layout);

/* Not collective. Reads a finished file and prints its summary. */
emribank_status verify_print_summary(const char *path, double minimal_match, emribank_error *error);

#endif
