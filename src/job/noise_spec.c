#include "job/noise_spec.h"
#include "job/paths.h"
#include "job/table_kinds.h"
#include "job/words.h"
#include "numeric/error.h"
#include <math.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* No detector's PSD stays above this everywhere, and no ASD dips below it. */
#define PSD_ASD_DIVIDE 1e-29

emribank_status noise_spec_parse(const char *text, const char *folder, noise_spec *spec,
                                 emribank_error *error) {
    *spec = (noise_spec){0};
    const char *name;
    emribank_error unknown;
    if (parse_listed(text, emribank_noise_list, &name, &unknown) == EMRIBANK_OK) {
        snprintf(spec->source, sizeof spec->source, "%s", name);
        return EMRIBANK_OK;
    }
    spec->is_file = true;
    TRY(path_resolve(text, folder, spec->source, error));
    if (!strpbrk(text, "/.") && access(spec->source, F_OK) != 0)
        return FAIL(error, EMRIBANK_INVALID, "there is no such file, and %s", unknown.message);
    return EMRIBANK_OK;
}

emribank_status noise_spec_set_kind(noise_spec *spec, const char *text, emribank_error *error) {
    int index = 0;
    TRY(parse_choice(text, (const char *const[]){"psd", "asd", NULL}, &index, error));
    spec->kind = index == 0 ? NOISE_KIND_PSD : NOISE_KIND_ASD;
    return EMRIBANK_OK;
}

emribank_status noise_spec_set_years(noise_spec *spec, const char *text, emribank_error *error) {
    if (parse_quantity(text, UNIT_NONE, &spec->years, NULL) != EMRIBANK_OK) {
        TRY(parse_quantity(text, UNIT_TIME, &spec->years, error));
        spec->years /= EMRIBANK_YEAR_S;
    }
    return spec->years > 0 ? EMRIBANK_OK : FAIL(error, EMRIBANK_INVALID, "it must be positive");
}

static emribank_status curve_name(const noise_spec *spec, char name[64], emribank_error *error) {
    snprintf(name, 64, "%.63s", spec->source);
    if (spec->kind != NOISE_KIND_UNSAID && !spec->is_file)
        return FAIL(error, EMRIBANK_INVALID, "PSD or ASD is said of a file, and %s is built in",
                    name);
    if (spec->years == 0)
        return EMRIBANK_OK;
    if (strcmp(spec->source, "lisa") != 0)
        return FAIL(error, EMRIBANK_INVALID, "only the curve lisa depends on the years observed");
    snprintf(name, 64, "lisa-%gyr", spec->years);
    for (size_t i = 0; emribank_noise_list(i); i++)
        if (strcmp(name, emribank_noise_list(i)) == 0)
            return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID, "lisa is known after 0.5, 1, 2 or 4 years, not %g",
                spec->years);
}

static bool mentions(const char *heading, const char *word) {
    for (size_t length = strlen(word); *heading; heading++)
        if (strncasecmp(heading, word, length) == 0)
            return true;
    return false;
}

/* Settles whether the file is a PSD or an ASD, from what was said, its heading and its size. */
static emribank_status settle_kind(noise_spec *spec, const table *curve, emribank_error *error) {
    const char *heading = curve->heading[1];
    if (mentions(heading, "characteristic") || same_name(heading, "hc") ||
        same_name(heading, "h_c"))
        return FAIL(error, EMRIBANK_INVALID, "%s: '%s' is neither a PSD nor an ASD: give hc^2 / f",
                    spec->source, heading);
    noise_kind headed = mentions(heading, "asd") || mentions(heading, "sqrt") ? NOISE_KIND_ASD
                        : mentions(heading, "psd")                            ? NOISE_KIND_PSD
                                                                              : NOISE_KIND_UNSAID;
    if (spec->kind != NOISE_KIND_UNSAID && headed != NOISE_KIND_UNSAID && spec->kind != headed)
        return FAIL(error, EMRIBANK_INVALID, "%s: is said to be %s, but its heading is '%s'",
                    spec->source, spec->kind == NOISE_KIND_ASD ? "an ASD" : "a PSD", heading);
    if (spec->kind == NOISE_KIND_UNSAID)
        spec->kind = headed;
    if (spec->kind != NOISE_KIND_UNSAID)
        return EMRIBANK_OK;
    double least = INFINITY;
    for (size_t i = 0; i < curve->rows; i++)
        least = fmin(least, curve->column[1][i]);
    if (least > PSD_ASD_DIVIDE && least < sqrt(PSD_ASD_DIVIDE))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s: is ambiguous: its least value, %g, is the size of an ASD and not of a "
                    "PSD; say which it is, by the option or by a header line `f asd` or `f psd`",
                    spec->source, least);
    spec->kind = NOISE_KIND_PSD;
    return EMRIBANK_OK;
}

static void swap_rows(table *curve, size_t i, size_t j) {
    for (size_t c = 0; c < 2; c++) {
        double value = curve->column[c][i];
        curve->column[c][i] = curve->column[c][j];
        curve->column[c][j] = value;
    }
    uint32_t line = curve->line[i];
    curve->line[i] = curve->line[j];
    curve->line[j] = line;
}

/* Makes the frequencies rise, and drops the row at f = 0 with which an FFT's estimate starts. */
static void tidy_rows(table *curve) {
    size_t last = curve->rows - 1;
    if (curve->column[0][0] > curve->column[0][last])
        for (size_t i = 0; i < last - i; i++)
            swap_rows(curve, i, last - i);
    if (curve->column[0][0] == 0 && last > 0) {
        for (size_t i = 0; i < last; i++)
            swap_rows(curve, i, i + 1);
        curve->rows--;
    }
}

static emribank_status check_rows(const char *path, const table *curve, emribank_error *error) {
    const double *f = curve->column[0], *density = curve->column[1];
    for (size_t i = 0; i < curve->rows; i++) {
        if (f[i] <= 0 || (i > 0 && f[i] <= f[i - 1]))
            return FAIL(error, EMRIBANK_INVALID,
                        "%s:%u: frequency: %g Hz is %s: the first column must hold positive, "
                        "distinct frequencies in order",
                        path, curve->line[i], f[i], f[i] <= 0 ? "not positive" : "out of order");
        if (density[i] <= 0)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s:%u: the noise %g is not positive: remove the row, and give the density "
                        "itself, not its logarithm",
                        path, curve->line[i], density[i]);
    }
    return EMRIBANK_OK;
}

static emribank_status noise_from_rows(noise_spec *spec, table *curve, emribank_noise **noise,
                                       emribank_error *error) {
    tidy_rows(curve);
    TRY(check_rows(spec->source, curve, error));
    TRY(settle_kind(spec, curve, error));
    uint64_t digest = table_digest(curve);
    if (spec->digest && spec->digest != digest)
        return FAIL(error, EMRIBANK_INVALID, "%s: has changed since the job was recorded",
                    spec->source);
    spec->digest = digest;
    for (size_t i = 0; spec->kind == NOISE_KIND_ASD && i < curve->rows; i++)
        curve->column[1][i] *= curve->column[1][i];
    return emribank_noise_from_table(spec->source, curve->rows, curve->column[0], curve->column[1],
                                     noise, error);
}

/* Makes the curve, and completes the specification. */
static emribank_status make_noise(noise_spec *spec, emribank_noise **noise, emribank_error *error) {
    char name[64];
    TRY(curve_name(spec, name, error));
    if (!spec->is_file) {
        snprintf(spec->source, sizeof spec->source, "%s", name);
        spec->years = 0;
        return emribank_noise_new(name, noise, error);
    }
    table curve;
    TRY(table_read(spec->source, &noise_layout, &curve, error));
    emribank_status status = noise_from_rows(spec, &curve, noise, error);
    table_free(&curve);
    return status;
}

emribank_status noise_spec_build(const noise_spec *spec, emribank_noise **noise,
                                 emribank_error *error) {
    noise_spec copy = *spec;
    return make_noise(&copy, noise, error);
}

emribank_status noise_spec_resolve(noise_spec *spec, emribank_error *error) {
    emribank_noise *noise = NULL;
    TRY(make_noise(spec, &noise, error));
    emribank_noise_free(noise);
    return EMRIBANK_OK;
}
