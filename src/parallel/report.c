#include "parallel/report.h"

#include "parallel/team.h"
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define BAR_INTERVAL_S 0.2
#define FIRST_LINE_S 5.0
#define LONGEST_SILENCE_S 300.0

static bool is_quiet, bar_is_shown;

void report_set_quiet(bool quiet) {
    is_quiet = quiet;
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

char *format_duration(double seconds, char text[DURATION_TEXT_BYTES]) {
    static const struct {
        double seconds, below;
        const char *name;
    } units[] = {{1, 120, "s"}, {60, 120, "min"}, {3600, 72, "h"}, {86400, INFINITY, "d"}};
    size_t unit = 0;
    while (unit < 3 && seconds / units[unit].seconds >= units[unit].below)
        unit++;
    double value = seconds / units[unit].seconds;
    snprintf(text, DURATION_TEXT_BYTES, "%.*f %s", value < 1 ? 2 : value < 10, value,
             units[unit].name);
    return text;
}

void progress_end(void) {
    if (bar_is_shown)
        fputs("\r\033[K", stderr);
    bar_is_shown = false;
}

/* One write a line keeps it whole in a log that several processes share. */
__attribute__((format(printf, 2, 0))) static void print_line(const char *prefix, const char *format,
                                                             va_list values) {
    char line[8192];
    vsnprintf(line, sizeof line, format, values);
    progress_end();
    fprintf(stderr, "%s%s\n", prefix, line);
}

void report(const char *format, ...) {
    if (is_quiet || !team_is_root())
        return;
    va_list values;
    va_start(values, format);
    print_line("", format, values);
    va_end(values);
}

void report_warning(const char *format, ...) {
    if (!team_is_root())
        return;
    va_list values;
    va_start(values, format);
    print_line("warning: ", format, values);
    va_end(values);
}

progress_meter progress_start(const char *doing, const char *things, uint64_t done,
                              uint64_t total) {
    double now = clock_seconds();
    double first = isatty(STDERR_FILENO) ? BAR_INTERVAL_S : FIRST_LINE_S;
    return (progress_meter){doing, things, total, done, now, now + first};
}

void progress_update(progress_meter *meter, uint64_t done) {
    enum { BAR_WIDTH = 20 };
    double now = clock_seconds(), elapsed = now - meter->start_s;
    if (is_quiet || !team_is_root() || now < meter->next_s || done <= meter->at_start ||
        done > meter->total)
        return;
    double rate = (double)(done - meter->at_start) / elapsed;
    double share = (double)done / (double)meter->total;
    char left[DURATION_TEXT_BYTES];
    format_duration((double)(meter->total - done) / rate, left);
    if (isatty(STDERR_FILENO)) {
        int filled = (int)(share * BAR_WIDTH);
        fprintf(stderr, "\r%s [%.*s%*s] %3.0f%%  %.*f %s/s  %s left\033[K", meter->doing, filled,
                "####################", BAR_WIDTH - filled, "", floor(100 * share), rate < 10, rate,
                meter->things, left);
        bar_is_shown = true;
        meter->next_s = now + BAR_INTERVAL_S;
    } else {
        report("%s: %" PRIu64 " of %" PRIu64 " %s (%.0f%%), %.*f a second, %s left", meter->doing,
               done, meter->total, meter->things, floor(100 * share), rate < 10, rate, left);
        meter->next_s = now + fmin(fmax(elapsed / 2, FIRST_LINE_S), LONGEST_SILENCE_S);
    }
}
