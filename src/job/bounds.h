/* The stated limits on what users may bring. docs/jobs.md lists them. */
#ifndef JOB_BOUNDS_H
#define JOB_BOUNDS_H

#include <stddef.h>
#include <stdint.h>

#define MAX_JOB_BYTES ((size_t)16 << 20)
#define MAX_LINE_BYTES ((size_t)16 << 20)
#define MAX_TABLE_BYTES ((uint64_t)8 << 30)
#define MAX_TABLE_ROWS 100000000
#define MAX_NOISE_ROWS 10000000
#define MAX_TABLE_FIELDS 4096
#define MAX_PATH_BYTES 4096

#define MAX_LIST_VALUES 100000
#define MAX_AXIS_VALUES UINT64_C(1000000000)
#define MAX_GRID_ROWS UINT64_C(1000000000000)
#define DEFAULT_MAX_TEMPLATES UINT64_C(10000000)

#define MAX_DEPHASE_MODELS 32
#define MAX_DEPHASE_TIMES 1024
#define MAX_DEPHASE_MODES 35

#endif
