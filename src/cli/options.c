/* The options that several commands share. */
#include "cli/arguments.h"

#include <string.h>

static const struct {
    unsigned group;
    command_option option;
} shared[] = {
    {TAKES_MODEL,
     {"model", "M", "the model, such as seob-teukolsky; `emribank --help` lists them", 0}},
    {TAKES_SYSTEM, {"m1", "X", "mass of the large hole, in solar masses", 0}},
    {TAKES_SYSTEM, {"m2", "X", "mass of the small body, in solar masses", 0}},
    {TAKES_SYSTEM, {"q1", "Q", "spin of the large hole; negative for a retrograde orbit", 0}},
    {TAKES_SYSTEM, {"q2", "Q", "spin of the small body (default 0)", 0}},
    {TAKES_SYSTEM,
     {"duration", "T", "length before the end, such as '6 months' (default 1 yr)", 0}},
    {TAKES_SYSTEM, {"f-min", "F", "start no lower than this (2,2) frequency, such as 2mHz", 0}},
    {TAKES_SYSTEM, {"f-max", "F", "end at this frequency if it comes before the ISCO", 0}},
    {TAKES_SYSTEM, {"tolerance", "X", "of the phase, in radians (default 1e-4)", 0}},
    {TAKES_SYSTEM,
     {"bank", "FILE", "take the system from a bank; other options then change it", 0}},
    {TAKES_SYSTEM, {"row", "N", "the row of that bank, counted from 0", 0}},
    {TAKES_MODEL, {"horizon", "on|off", "the flux into the horizon (default on)", 0}},
    {TAKES_MODEL, {"potential", "P", "log (default), pade3 or pade4, for spin-EOB orbits", 0}},
    {TAKES_MODEL,
     {"convention", "C", "total (default) or primary mass, for test-particle models", 0}},
    {TAKES_MODEL, {"calibration", "FILE", "calibration terms in place of the published ones", 0}},
    {TAKES_NOISE, {"noise", "N", "lisa (default), lisa-scird, lisa-2005 or a two-column file", 0}},
    {TAKES_NOISE, {"noise-kind", "psd|asd", "what that file holds (default psd)", 0}},
    {TAKES_NOISE, {"noise-years", "Y", "years observed, for the galactic foreground", 0}},
    {TAKES_OUTPUT, {"output", "FILE", "the file to write", 0}},
    {TAKES_JOB,
     {"set", "SECTION.KEY=VALUE", "change a key of the job; may be repeated", OPTION_REPEATS}},
    {TAKES_RUN,
     {"dry-run", NULL, "print the rows, size, cost and suggested nodes; write nothing", 0}},
    {TAKES_OUTPUT, {"force", NULL, "replace an existing file, once the new one is whole", 0}},
    {TAKES_RUN, {"resume", NULL, "continue a stopped run if there is one; always safe to pass", 0}},
    {TAKES_RUN, {"shard", "K/N", "do only part K of N, with K from 0; `merge` joins the parts", 0}},
    {TAKES_OUTPUT, {"quiet", NULL, "print only warnings and errors", 0}},
};

static bool has_own(const command *chosen, const char *name) {
    for (const command_option *option = chosen->options; option && option->name; option++)
        if (strcmp(option->name, name) == 0)
            return true;
    return false;
}

const command_option *command_option_at(const command *chosen, size_t index) {
    for (const command_option *option = chosen->options; option && option->name; option++)
        if (index-- == 0)
            return option;
    for (size_t i = 0; i < sizeof shared / sizeof shared[0]; i++)
        if ((chosen->takes & shared[i].group) == shared[i].group &&
            !has_own(chosen, shared[i].option.name) && index-- == 0)
            return &shared[i].option;
    return NULL;
}
