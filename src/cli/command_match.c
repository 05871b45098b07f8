#include "cli/csv.h"
#include "cli/system.h"

#include <emribank/match.h>
#include <string.h>

enum { MAX_CHANGES = 16 };

typedef struct {
    char text[MAX_PATH_BYTES]; /* holds the other two */
    const char *key, *value;
} change;

typedef struct {
    binary_system a, b;
    emribank_noise *noise;
    emribank_matcher *matcher;
    size_t change_count;
    change changes[MAX_CHANGES];
} comparison;

/* The first comma outside brackets, so that `model=eob(horizon=off,convention=primary)` is whole.
 */
static const char *end_of_change(const char *text) {
    for (int depth = 0; *text && (*text != ',' || depth > 0); text++)
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    return text;
}

static char *trim(char *text) {
    text += strspn(text, " \t");
    for (size_t n = strlen(text); n > 0 && strchr(" \t", text[n - 1]); n--)
        text[n - 1] = '\0';
    return text;
}

/* Adds the changes in the text of one --against. */
static emribank_status read_changes(comparison *c, const char *text, emribank_error *error) {
    for (const char *start = text, *end;; start = end + 1) {
        end = end_of_change(start);
        if (c->change_count == MAX_CHANGES)
            return FAIL(error, EMRIBANK_INVALID, "there are more changes than keys");
        change *made = &c->changes[c->change_count++];
        if ((size_t)(end - start) >= sizeof made->text)
            return FAIL(error, EMRIBANK_INVALID, "'%.40s...' is longer than %zu bytes", start,
                        sizeof made->text - 1);
        snprintf(made->text, sizeof made->text, "%.*s", (int)(end - start), start);
        char *equals = strchr(made->text, '=');
        if (!equals)
            return FAIL(error, EMRIBANK_INVALID,
                        "'%.200s' is not KEY=VALUE; write such as m2=10.01,q1=0.5", made->text);
        *equals = '\0';
        made->key = trim(made->text);
        made->value = trim(equals + 1);
        for (const change *old = c->changes; old < made; old++)
            if (strcmp(old->key, made->key) == 0)
                return FAIL(error, EMRIBANK_INVALID, "%.200s is given twice", made->key);
        if (*end == '\0')
            return EMRIBANK_OK;
    }
}

/* A new model starts from its default options, so it is taken before the other keys. */
static emribank_status build_other(const arguments *args, comparison *c, emribank_error *error) {
    for (size_t i = 0; arg_repeat(args, "against", i); i++)
        TRY(read_changes(c, arg_repeat(args, "against", i), error));
    for (int pass = 0; pass < 2; pass++)
        for (const change *next = c->changes; next < c->changes + c->change_count; next++)
            if ((strcmp(next->key, "model") == 0) == (pass == 0))
                TRY(system_set(&c->b, next->key, next->value, error));
    return system_build(&c->b, error);
}

static emribank_status compare(const arguments *args, comparison *c, emribank_error *error) {
    double distance_gpc = 1;
    noise_spec noise;
    TRY(arg_positive(args, "distance", UNIT_DISTANCE, &distance_gpc, error));
    TRY(arg_noise(args, &noise, error));
    TRY(arg_system(args, &c->a, error));
    TRY(arg_system(args, &c->b, error));
    TRY(system_build(&c->a, error));
    TRY(error_prefix(build_other(args, c, error), error, "--against: "));
    TRY(noise_spec_build(&noise, &c->noise, error));
    TRY(emribank_matcher_new(c->noise, &c->matcher, error));

    double row[4];
    TRY(emribank_match(c->matcher, &c->a.inspiral, &c->b.inspiral, &row[0], &row[3], error));
    TRY(emribank_snr(c->noise, c->a.model, &c->a.inspiral, distance_gpc, &row[1], error));
    TRY(emribank_snr(c->noise, c->b.model, &c->b.inspiral, distance_gpc, &row[2], error));
    puts("match,snr_a,snr_b,time_shift");
    csv_row(stdout, row, 4);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    comparison c = {0};
    emribank_status status = compare(args, &c, error);
    emribank_matcher_free(c.matcher);
    emribank_noise_free(c.noise);
    system_free(&c.a);
    system_free(&c.b);
    return status;
}

static const command_option options[] = {
    {"against", "KEY=VALUE,...", "how b differs from a", OPTION_REQUIRED | OPTION_REPEATS},
    {"distance", "D", "of both, for the SNRs (default: 1 Gpc)", 0},
    {0},
};

const command command_match = {
    .name = "match",
    .summary = "the match and the SNRs of two templates",
    .usage = "SYSTEM --against KEY=VALUE,...",
    .description =
        "Prints CSV: match,snr_a,snr_b,time_shift. a is the system, and b is a with the\n"
        "keys changed: model, m1, m2, q1, q2, duration, f_min, f_max, tolerance or an\n"
        "option of the model. The match of their (2,2) modes is maximised over time and\n"
        "phase; b fits best when it ends time_shift seconds after a. The SNRs are\n"
        "averaged over sky and inclination.",
    .example = "emribank match --model seob --m1 1e6 --m2 10 --q1 0.5 --against m2=10.0002\n"
               "emribank match --bank bank.h5 --row 7 --against model=teukolsky",
    .options = options,
    .takes = TAKES_SYSTEM | TAKES_NOISE,
    .run = run,
};
