/* What every CUnit program shares: its main, comparisons that print their figures, and tables. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <CUnit/Basic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;
    void (*run)(void);
} test_case;

int run_tests(const char *suite, const test_case *cases, size_t count);

#define TEST(function) \
    { #function, function }

#define TEST_MAIN(...)                                                     \
    int main(void) {                                                       \
        const test_case cases[] = {__VA_ARGS__};                           \
        return run_tests(__FILE__, cases, sizeof cases / sizeof cases[0]); \
    }

/* Ends the current test unless the condition holds, in a way that static analysis can follow. */
#define REQUIRE(condition)       \
    do {                         \
        if (!(condition)) {      \
            CU_FAIL(#condition); \
            return;              \
        }                        \
    } while (0)

/* Both fail on NaN, and return whether they passed. */
bool check_near(double actual, double expected, double absolute, double relative, const char *text,
                const char *file, int line);
#define CHECK_NEAR(actual, expected, absolute) \
    check_near(actual, expected, absolute, 0, #actual, __FILE__, __LINE__)
#define CHECK_RELATIVE(actual, expected, relative) \
    check_near(actual, expected, 0, relative, #actual, __FILE__, __LINE__)

/* One line of a CSV file: its first field as text, and every field as a number or NaN. */
typedef struct {
    char name[32];
    double value[16];
} table_row;

/* Reads the rows below the header of a file named from the project's root. Returns how many there
 * are, or 0 if the file is missing or has more than `capacity`. */
size_t read_table(const char *path, table_row *rows, size_t capacity);

#endif
