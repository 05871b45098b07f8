#include "support/check.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int run_tests(const char *suite, const test_case *cases, size_t count) {
    if (CU_initialize_registry() != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_pSuite registered = CU_add_suite(suite, NULL, NULL);
    bool ready = registered != NULL;
    for (size_t i = 0; ready && i < count; i++)
        ready = CU_add_test(registered, cases[i].name, cases[i].run) != NULL;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    bool passed = ready && CU_basic_run_tests() == CUE_SUCCESS && CU_get_number_of_failures() == 0;
    CU_cleanup_registry();
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

bool check_near(double actual, double expected, double absolute, double relative, const char *text,
                const char *file, int line) {
    double allowed = absolute + relative * fabs(expected);
    bool passed = fabs(actual - expected) <= allowed;
    char message[512] = "";
    if (!passed)
        snprintf(message, sizeof message, "%.300s is %.17g, not %.17g: off by %.3g, allowed %.3g",
                 text, actual, expected, actual - expected, allowed);
    return CU_assertImplementation(passed, (unsigned)line, message, file, "", CU_FALSE);
}

static void parse_row(const char *line, table_row *row) {
    snprintf(row->name, sizeof row->name, "%.*s", (int)strcspn(line, ",\n"), line);
    for (size_t i = 0; i < sizeof row->value / sizeof row->value[0]; i++) {
        char *end = NULL;
        double number = strtod(line, &end);
        row->value[i] = end == line ? NAN : number;
        line += strcspn(line, ",");
        line += *line == ',';
    }
}

size_t read_table(const char *path, table_row *rows, size_t capacity) {
    char line[4096];
    snprintf(line, sizeof line, "%s/%s", PROJECT_ROOT, path);
    FILE *file = fopen(line, "r");
    if (!file)
        return 0;
    size_t count = 0;
    if (fgets(line, sizeof line, file))
        for (; count <= capacity && fgets(line, sizeof line, file); count++)
            if (count < capacity)
                parse_row(line, &rows[count]);
    return fclose(file) == 0 && count <= capacity ? count : 0;
}
