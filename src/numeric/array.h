/* Growing an array, and finding a place in a sorted one. */
#ifndef NUMERIC_ARRAY_H
#define NUMERIC_ARRAY_H

#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

/* Resizes the array that the pointer at `address` owns. On failure it is left as it was. */
static inline emribank_status array_resize(void *address, size_t count, size_t bytes,
                                           emribank_error *error) {
    void *array = NULL;
    memcpy(&array, address, sizeof array);
    array = bytes && count > SIZE_MAX / 2 / bytes ? NULL : realloc(array, count * bytes + 1);
    if (!array)
        return FAIL_NO_MEMORY(error);
    memcpy(address, &array, sizeof array);
    return EMRIBANK_OK;
}

static inline emribank_status array_grow(void *address, size_t *capacity, size_t count,
                                         size_t bytes, emribank_error *error) {
    if (count <= *capacity)
        return EMRIBANK_OK;
    size_t larger = count + *capacity / 2;
    TRY(array_resize(address, larger, bytes, error));
    *capacity = larger;
    return EMRIBANK_OK;
}

#define RESIZE(array, count, error) array_resize(&(array), count, sizeof *(array), error)
#define GROW(array, capacity, count, error) \
    array_grow(&(array), &(capacity), count, sizeof *(array), error)

/* The last of `count` rising starts that is at or below `value`. The first must be. */
static inline size_t last_start_at(const uint64_t *starts, size_t count, uint64_t value) {
    size_t low = 0, high = count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(starts[middle] <= value ? &low : &high) = middle;
    }
    return low;
}

#endif
