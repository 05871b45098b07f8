#include "task/dephase/summary.h"

#include "parallel/report.h"
#include "parallel/team.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { MAX_SHOWN_TIMES = 4 };

/* The median comes from bins 0.4% wide or less, from 2^-24 to 2^24 radians. */
enum { BIN_BITS = 8, OCTAVES = 48, BINS = OCTAVES << BIN_BITS };

enum { ROWS, UNDEFINED, PAST_THRESHOLD, OUTSIDE_VALIDITY, INEXACT, NO_INSPIRAL, COUNTS };

/* One model at one time. */
typedef struct {
    uint64_t counts[COUNTS];
    uint64_t in_bin[BINS];
    double top_of_bin[BINS]; /* the greatest value met, which makes a small scan's median exact */
    double worst, worst_binary[PARAMETER_COUNT];
    uint64_t worst_row;
} tally;

struct dephase_summary {
    const job_dephase *settings;
    size_t shown_count, shown[MAX_SHOWN_TIMES]; /* indices of times, rising in time */
    tally tallies[];                            /* [model][shown] */
};

/* The index of the time that has `earlier` others before it. */
static size_t time_of_rank(const job_dephase *settings, size_t earlier) {
    for (size_t i = 0; i < settings->time_count; i++) {
        size_t before = 0;
        for (size_t j = 0; j < settings->time_count; j++)
            before += settings->times_s[j] < settings->times_s[i];
        if (before == earlier)
            return i;
    }
    return 0;
}

dephase_summary *dephase_summary_new(const job_dephase *settings) {
    size_t times = settings->time_count, shown = MIN(times, MAX_SHOWN_TIMES);
    dephase_summary *summary =
        calloc(1, sizeof *summary + settings->model_count * shown * sizeof(tally));
    if (!summary)
        return NULL;
    summary->settings = settings;
    summary->shown_count = shown;
    for (size_t i = 0; i < shown; i++)
        summary->shown[i] = time_of_rank(settings, (i + 1) * times / shown - 1);
    for (size_t i = 0; i < settings->model_count * shown; i++)
        summary->tallies[i].worst = -1;
    return summary;
}

/* The leading bits of a positive double rise with its logarithm. */
static size_t bin_of(double size) {
    int64_t bits;
    memcpy(&bits, &size, sizeof bits);
    int64_t bin = (bits >> (52 - BIN_BITS)) - ((1023 - OCTAVES / 2) << BIN_BITS);
    return bin < 0 ? 0 : bin >= BINS ? BINS - 1 : (size_t)bin;
}

static void add_value(tally *t, double size, const scanned_rows *rows, size_t i) {
    size_t bin = bin_of(size);
    t->in_bin[bin]++;
    if (size > t->top_of_bin[bin])
        t->top_of_bin[bin] = size;
    if (size > t->worst || (size == t->worst && rows->first + i < t->worst_row)) {
        t->worst = size;
        t->worst_row = rows->first + i;
        for (int p = 0; p < PARAMETER_COUNT; p++)
            t->worst_binary[p] = rows->parameter[p][i];
    }
}

void dephase_summary_add(dephase_summary *summary, size_t model, const scanned_rows *rows) {
    const job_dephase *settings = summary->settings;
    for (size_t k = 0; k < summary->shown_count; k++) {
        tally *t = &summary->tallies[model * summary->shown_count + k];
        size_t time = summary->shown[k];
        t->counts[ROWS] += rows->count;
        for (size_t i = 0; i < rows->count; i++) {
            double size = fabs(rows->dephasing[i * settings->time_count + time]);
            t->counts[UNDEFINED] += isnan(size) != 0;
            t->counts[PAST_THRESHOLD] += rows->time_to_threshold[i] <= settings->times_s[time];
            t->counts[OUTSIDE_VALIDITY] += (rows->flags[i] & EMRIBANK_FLAG_VALIDITY) != 0;
            t->counts[INEXACT] += (rows->flags[i] & EMRIBANK_FLAG_TOLERANCE) != 0;
            t->counts[NO_INSPIRAL] += (rows->flags[i] & EMRIBANK_FLAG_NO_INSPIRAL) != 0;
            if (!isnan(size))
                add_value(t, size, rows, i);
        }
    }
}

static void combine_ranks(tally *t) {
    team_sum(t->counts, COUNTS);
    team_sum(t->in_bin, BINS);
    team_greatest(t->top_of_bin, BINS);
    double my_worst = t->worst;
    team_greatest(&t->worst, 1);
    uint64_t my_row = my_worst == t->worst ? t->worst_row : UINT64_MAX;
    t->worst_row = my_row;
    team_least(&t->worst_row, 1);
    for (int p = 0; my_row != t->worst_row && p < PARAMETER_COUNT; p++)
        t->worst_binary[p] = -INFINITY;
    team_greatest(t->worst_binary, PARAMETER_COUNT);
}

static double value_of_rank(const tally *t, uint64_t rank) {
    for (size_t bin = 0; bin < BINS; bin++) {
        if (rank < t->in_bin[bin])
            return t->top_of_bin[bin];
        rank -= t->in_bin[bin];
    }
    return NAN;
}

static dephase_line line_of(const dephase_summary *summary, size_t index) {
    const tally *t = &summary->tallies[index];
    uint64_t defined = t->counts[ROWS] - t->counts[UNDEFINED];
    dephase_line line = {
        .index = index,
        .model = summary->settings->models[index / summary->shown_count].label,
        .time_s = summary->settings->times_s[summary->shown[index % summary->shown_count]],
        .median_rad = 0.5 * (value_of_rank(t, (defined - 1) / 2) + value_of_rank(t, defined / 2)),
        .worst_rad = defined ? t->worst : NAN,
        .past_threshold = t->counts[PAST_THRESHOLD],
        .undefined = t->counts[UNDEFINED]};
    for (int p = 0; p < PARAMETER_COUNT; p++)
        line.worst_binary[p] = defined ? t->worst_binary[p] : NAN;
    return line;
}

/* `t` is the tally of the last time. */
static void report_counts(const char *label, const tally *t) {
    static const char *const meaning[COUNTS] = {
        [UNDEFINED] = ("plunge before the last time, in this model or the reference, and hold NaN "
                       "from then on; list earlier times to compare them"),
        [OUTSIDE_VALIDITY] = "lie outside the validity of this model or the reference (flag 1)",
        [INEXACT] = "miss the tolerance (flag 2); loosen it, or shorten the duration",
        [NO_INSPIRAL] = "have no inspiral in this model or the reference (flag 4), and hold NaN"};
    for (int i = 0; i < COUNTS; i++) {
        uint64_t count = t->counts[i] - (i == UNDEFINED ? t->counts[NO_INSPIRAL] : 0);
        if (meaning[i] && count > 0)
            report("%s: %" PRIu64 " of %" PRIu64 " rows %s", label, count, t->counts[ROWS],
                   meaning[i]);
    }
}

void dephase_summary_print(dephase_summary *summary, dephase_printer *print) {
    const job_dephase *settings = summary->settings;
    size_t shown = summary->shown_count;
    for (size_t i = 0; i < settings->model_count * shown; i++)
        combine_ranks(&summary->tallies[i]);
    if (!team_is_root())
        return;
    for (size_t model = 0; model < settings->model_count; model++)
        report_counts(settings->models[model].label, &summary->tallies[(model + 1) * shown - 1]);
    for (size_t i = 0; i < settings->model_count * shown; i++) {
        dephase_line line = line_of(summary, i);
        print(&line);
    }
}
