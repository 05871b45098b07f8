#include "task/flags.h"

#include "parallel/report.h"
#include "parallel/team.h"
#include <inttypes.h>
#include <string.h>

void flags_count(flag_tally *tally, const uint8_t *flags, size_t count) {
    for (int bit = 0; bit < FLAG_BITS; bit++) {
        uint64_t rows = 0;
        for (size_t i = 0; i < count; i++)
            rows += flags[i] >> bit & 1;
        tally->rows[bit] += rows;
    }
}

const char *flag_meaning(int bit) {
    static const char *const meanings[FLAG_BITS] = {"outside the model's validity",
                                                    "tolerance not met", "no such inspiral"};
    return meanings[bit];
}

const char *flag_advice(int bit, const model_spec *model) {
    switch (1 << bit) {
    case EMRIBANK_FLAG_VALIDITY:
        return strstr(model->name, "teukolsky")
                   ? "m2/m1 is above 0.01, where no model here is reliable"
                   : "the series fluxes fail past v = 0.5 for q1 > 0.9, so use the model "
                     "seob-teukolsky or a lower f_max; no model is reliable for m2/m1 > 0.01";
    case EMRIBANK_FLAG_TOLERANCE:
        return "loosen the tolerance, shorten the duration, or in a job raise `terms`";
    default:
        return "the results are NaN, because f_min lies above the ISCO or the model's flux is not "
               "positive; change f_min or the model, or drop the rows with merge --drop-flags 4";
    }
}

void flags_report(flag_tally *tally, const model_spec *model) {
    team_sum(tally->rows, FLAG_BITS);
    bool any = false;
    for (int bit = 0; bit < FLAG_BITS; bit++) {
        if (tally->rows[bit] == 0)
            continue;
        any = true;
        report_warning("%" PRIu64 " %s flag %d (%s): %s", tally->rows[bit],
                       tally->rows[bit] == 1 ? "row carries" : "rows carry", 1 << bit,
                       flag_meaning(bit), flag_advice(bit, model));
    }
    if (!any)
        report("no row is flagged");
}
