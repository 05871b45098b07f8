/* Lists of modes, as people type them. */
#ifndef JOB_MODES_H
#define JOB_MODES_H

#include <emribank/waveform.h>

/* Distinct modes with 2 <= l and 1 <= m <= l, as `22, 33` or `(2,2), (10,10)`. */
emribank_status parse_modes(const char *text, size_t most, emribank_lm *modes, size_t *count,
                            emribank_error *error);

#endif
