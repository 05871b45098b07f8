/* The units that may follow a number or stand in a heading. */
#ifndef JOB_UNITS_H
#define JOB_UNITS_H

#include <emribank/base.h>

/* Results are in the first unit of each kind, which is also that of a bare number. */
typedef enum {
    UNIT_NONE,
    UNIT_TIME,      /* s, min, h, d, week, month, yr */
    UNIT_FREQUENCY, /* Hz, mHz, uHz */
    UNIT_MASS,      /* Msun */
    UNIT_ANGLE,     /* rad, mrad, deg */
    UNIT_DISTANCE   /* Gpc, Mpc, kpc, pc */
} unit_kind;

/* A quantity is its number times `times` over `over`. */
typedef struct {
    double times, over;
} unit_scale;

static inline double unit_apply(unit_scale scale, double number) {
    return number / scale.over * scale.times;
}

emribank_status unit_parse(const char *name, unit_kind kind, unit_scale *scale,
                           emribank_error *error);

#endif
