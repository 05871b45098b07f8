/* Messages and progress on standard error, from the root alone and not under --quiet. */
#ifndef PARALLEL_REPORT_H
#define PARALLEL_REPORT_H

#include <stdbool.h>
#include <stdint.h>

void report_set_quiet(bool quiet);

/* Each prints one line, and adds its end. A warning is printed even under --quiet. */
void report(const char *format, ...) __attribute__((format(printf, 1, 2)));
void report_warning(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A bar with the rate and the time left on a terminal; plain lines, ever rarer, in a log. */
typedef struct {
    const char *doing, *things;
    uint64_t total, at_start;
    double start_s, next_s;
} progress_meter;

progress_meter progress_start(const char *doing, const char *things, uint64_t done, uint64_t total);
void progress_update(progress_meter *meter, uint64_t done);
void progress_end(void);

/* Seconds on a clock that never goes back. */
double clock_seconds(void);

/* "3.2 s", "14 min", "2.5 h". Returns `text`. */
#define DURATION_TEXT_BYTES 32
char *format_duration(double seconds, char text[DURATION_TEXT_BYTES]);

#endif
