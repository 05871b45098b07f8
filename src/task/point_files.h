/* Sources of points that come from files. Both are collective, and leave nothing to close if they
 * fail. */
#ifndef TASK_POINT_FILES_H
#define TASK_POINT_FILES_H

#include "task/points.h"

/* Shares the root's table with every rank, and frees it. A long one goes through FILE.points, so
 * that no rank has to hold it. */
emribank_status points_from_table(const run_state *run, table *points, point_source *source,
                                  emribank_error *error);

typedef emribank_status point_check(const void *context, uint64_t first, size_t count,
                                    double *const *columns, emribank_error *error);

/* Opens one of our files or another program's, and has the ranks check and hash a share each. */
emribank_status points_from_hdf5(const char *path, point_check *check, const void *context,
                                 point_source *source, uint64_t *digest, emribank_error *error);

#endif
