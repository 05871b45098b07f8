/* Text tables of every kind. What is accepted has finite numbers in every column that is needed. */
#include "fuzz.h"
#include "job/table_kinds.h"
#include <math.h>

static void check_table(const table *rows, const table_layout *layout) {
    MUST(rows->rows >= 1 && rows->rows <= layout->max_rows);
    for (size_t c = 0; c < layout->count; c++) {
        MUST(rows->column[c] || layout->columns[c].optional);
        for (size_t i = 0; rows->column[c] && i < rows->rows; i++)
            MUST(isfinite(rows->column[c][i]) && (i == 0 || rows->line[i] > rows->line[i - 1]));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const table_layout *layouts[] = {&points_layout, &series_layout, &noise_layout,
                                     &calibration_layout};
    for (size_t i = 0; i < 4 && size > 0; i++) {
        FILE *stream = fmemopen((void *)data, size, "r");
        MUST(stream);
        table rows;
        emribank_error error;
        if (accepted(table_read_stream(stream, "table", layouts[i], &rows, &error), &error))
            check_table(&rows, layouts[i]);
        table_free(&rows);
        fclose(stream);
    }
    return 0;
}
