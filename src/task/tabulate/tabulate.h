/* Recomputing the built-in Teukolsky table across the ranks. */
#ifndef TASK_TABULATE_H
#define TASK_TABULATE_H

#include "parallel/run.h"

/* Collective. The output is C source, and its bytes do not depend on the number of ranks. */
emribank_status teukolsky_table_run(const run_state *run, emribank_error *error);

#endif
