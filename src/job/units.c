#include "job/units.h"
#include "job/message.h"
#include "job/words.h"
#include "numeric/error.h"
#include <math.h>

static const struct {
    unit_kind kind;
    const char *names[7];
    unit_scale scale;
} units[] = {
    {UNIT_TIME, {"s", "sec", "secs", "second", "seconds"}, {1, 1}},
    {UNIT_TIME, {"min", "mins", "minute", "minutes"}, {60, 1}},
    {UNIT_TIME, {"h", "hr", "hrs", "hour", "hours"}, {3600, 1}},
    {UNIT_TIME, {"d", "day", "days"}, {86400, 1}},
    {UNIT_TIME, {"week", "weeks", "wk", "w"}, {604800, 1}},
    {UNIT_TIME, {"month", "months", "mo"}, {EMRIBANK_YEAR_S, 12}},
    {UNIT_TIME, {"yr", "yrs", "y", "year", "years"}, {EMRIBANK_YEAR_S, 1}},
    {UNIT_FREQUENCY, {"Hz", "hertz"}, {1, 1}},
    {UNIT_FREQUENCY, {"mHz", "millihertz"}, {1, 1e3}},
    {UNIT_FREQUENCY, {"uHz", "microhertz"}, {1, 1e6}},
    {UNIT_MASS, {"Msun", "M_sun", "Msol", "solMass", "solar mass", "solar masses"}, {1, 1}},
    {UNIT_ANGLE, {"rad", "radian", "radians"}, {1, 1}},
    {UNIT_ANGLE, {"mrad"}, {1, 1e3}},
    {UNIT_ANGLE, {"deg", "degree", "degrees"}, {M_PI, 180}},
    {UNIT_DISTANCE, {"Gpc"}, {1, 1}},
    {UNIT_DISTANCE, {"Mpc"}, {1, 1e3}},
    {UNIT_DISTANCE, {"kpc"}, {1, 1e6}},
    {UNIT_DISTANCE, {"pc"}, {1, 1e9}},
};

emribank_status unit_parse(const char *name, unit_kind kind, unit_scale *scale,
                           emribank_error *error) {
    if (kind == UNIT_FREQUENCY && name[0] == 'M' && same_name(name, "mHz"))
        return FAIL(error, EMRIBANK_INVALID,
                    "the unit '%s' is ambiguous, as it reads as megahertz: write mHz", name);
    char known[80] = "";
    for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
        if (units[i].kind != kind)
            continue;
        *scale = units[i].scale;
        for (const char *const *alias = units[i].names; *alias; alias++)
            if (same_name(name, *alias))
                return EMRIBANK_OK;
        text_append(known, sizeof known, "%s%s", *known ? ", " : "", units[i].names[0]);
    }
    if (kind == UNIT_NONE)
        return FAIL(error, EMRIBANK_INVALID, "'%s' follows a number that takes no unit",
                    SHOWN(name));
    return FAIL(error, EMRIBANK_INVALID, "unknown unit '%s': use %s", SHOWN(name), known);
}
