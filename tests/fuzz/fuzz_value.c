/* Values on a command line. What is accepted is finite, and reads back from its written form. */
#include "fuzz.h"
#include "job/axis.h"
#include "job/modes.h"
#include <math.h>

static void check_axis(const axis *values) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    MUST(out);
    axis_write(values, out);
    MUST(fclose(out) == 0);
    axis again;
    MUST(axis_parse(text, UNIT_NONE, &again, NULL) == EMRIBANK_OK && again.count == values->count);
    uint64_t last = values->count - 1, probes[] = {0, last / 2, last - (last > 0), last};
    for (size_t i = 0; i < 4; i++) {
        double value = axis_value(values, probes[i]);
        MUST(isfinite(value) && value >= values->low && value <= values->high);
        MUST(value == axis_value(&again, probes[i]));
        MUST(probes[i] == 0 || value != axis_value(values, probes[i] - 1));
    }
    axis_free(&again);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    MUST(text);
    emribank_error error;
    unit_kind unit = (unit_kind)(size % (UNIT_DISTANCE + 1));
    double value = 0;
    if (accepted(parse_quantity(text, unit, &value, &error), &error))
        MUST(isfinite(value));
    uint64_t count = 0;
    if (accepted(parse_count(text, 2, 1000, &count, &error), &error))
        MUST(count >= 2 && count <= 1000);
    emribank_lm modes[3];
    size_t mode_count = 0;
    if (accepted(parse_modes(text, 3, modes, &mode_count, &error), &error))
        MUST(mode_count >= 1 && mode_count <= 3 && modes[0].m >= 1 && modes[0].m <= modes[0].l);
    axis values;
    if (accepted(axis_parse(text, unit, &values, &error), &error)) {
        check_axis(&values);
        axis_free(&values);
    }
    free(text);
    return 0;
}
