/* What a model tells its flux. */
#ifndef FLUX_OPTIONS_H
#define FLUX_OPTIONS_H

#include <emribank/model.h>
#include <stdbool.h>

typedef struct {
    bool horizon; /* if not, the horizon flux is zero */
    size_t calibration_count;
    emribank_calibration_term calibration[EMRIBANK_MAX_CALIBRATION_TERMS];
} flux_options;

/* The factorized modes have l = 2..8 and m = 1..l. */
enum { FACTORIZED_MAX_L = 8 };

static inline bool factorized_has_mode(int l, int m) {
    return l >= 2 && l <= FACTORIZED_MAX_L && m >= 1 && m <= l;
}

#endif
