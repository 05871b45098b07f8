/* The cost of a row of a dephasing scan, against that of its templates as a bank would hold them.
 */
#include "timing.h"

#include <emribank/dephasing.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { BATCH = 512, BATCHES = 8, ROWS = BATCH * BATCHES, TIMES = 3, MOST_MODELS = 3, RUNS = 2 };

/* The two timings alternate so many times, so that other work disturbs both alike. */
enum { ROUNDS = 6 };

static const double times_s[TIMES] = {14 * 86400.0, 0.5 * EMRIBANK_YEAR_S,
                                      11.5 / 12 * EMRIBANK_YEAR_S};

/* The reference comes first. */
static const char *const scans[][MOST_MODELS + 2] = {
    {"teukolsky", "eob", "seob", "seob-teukolsky"},
    {"teukolsky", "eob", "seob"},
    {"teukolsky", "eob", "eob-uncal", "kludge"},
    {"teukolsky", "eob"},
};

static double m1[ROWS], m2[ROWS], q1[ROWS];
static emribank_error error;

static void require(emribank_status status) {
    if (status != EMRIBANK_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void lay_grid(void) {
    for (int i = 0; i < ROWS; i++) {
        int mass_1 = i / 128, mass_2 = i / 8 % 16, spin = i % 8;
        m1[i] = 1e5 * pow(100, mass_1 / 31.0);
        m2[i] = 5 + 25 * mass_2 / 15.0;
        q1[i] = -0.9 + 1.8 * spin / 7;
    }
}

static double time_templates(const emribank_model *model, const emribank_band *band) {
    static double columns[4][BATCH], time[BATCH * EMRIBANK_MAX_TERMS],
        phase[BATCH * EMRIBANK_MAX_TERMS];
    static float amplitude[BATCH * EMRIBANK_MAX_TERMS];
    static uint8_t flags[BATCH];
    emribank_generator *generator;
    require(emribank_generator_new(model, band, &generator, &error));
    emribank_batch batch = {.size = sizeof batch,
                            .count = ROWS,
                            .m1 = m1,
                            .m2 = m2,
                            .q1 = q1,
                            .f_lower = columns[0],
                            .f_final = columns[1],
                            .duration = columns[2],
                            .total_phase = columns[3],
                            .flags = flags,
                            .time = time,
                            .phase = phase,
                            .amplitude = amplitude};
    require(emribank_choose_terms(generator, &batch, &error));
    batch.count = BATCH;
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start = cpu_seconds();
        for (size_t first = 0; first < ROWS; first += BATCH) {
            batch.m1 = m1 + first;
            batch.m2 = m2 + first;
            batch.q1 = q1 + first;
            require(emribank_generate(generator, &batch, &error));
        }
        best = fmin(best, (cpu_seconds() - start) / ROWS);
    }
    emribank_generator_free(generator);
    return best;
}

static double time_rows(const emribank_model *const *models, size_t count,
                        const emribank_band *band, const emribank_noise *noise) {
    static double results[4][BATCH * TIMES];
    static uint8_t flags[BATCH];
    emribank_dephasing_options options = {sizeof options,       TIMES, times_s, 1,
                                          EMRIBANK_ALIGN_START, noise};
    const emribank_dephasing mode = {
        sizeof mode, 2, 2, results[0], results[1], noise ? results[2] : NULL, results[3], flags};
    const emribank_dephasing *modes = &mode;
    emribank_dephaser *dephaser;
    require(
        emribank_dephaser_new(models[0], models + 1, count - 1, band, &options, &dephaser, &error));
    double best = INFINITY;
    for (int run = 0; run < (noise ? 1 : RUNS); run++) {
        double start = cpu_seconds();
        for (size_t first = 0; first < ROWS; first += BATCH) {
            require(emribank_dephaser_start(dephaser, BATCH, m1 + first, m2 + first, q1 + first,
                                            NULL, NULL, &error));
            for (size_t i = 0; i + 1 < count; i++)
                require(emribank_dephase(dephaser, i, NULL, &modes, 1, &error));
        }
        best = fmin(best, (cpu_seconds() - start) / ROWS);
    }
    emribank_dephaser_free(dephaser);
    return best;
}

static void run_scan(const char *const *names, const emribank_band *band,
                     const emribank_noise *noise) {
    emribank_model *models[MOST_MODELS + 1];
    size_t count = 0;
    int printed = 0;
    for (; names[count]; count++) {
        require(emribank_model_new(names[count], &models[count], &error));
        printed += printf("%s%s", names[count], count == 0 ? ": " : " ");
    }
    const emribank_model *const *listed = (const emribank_model *const *)models;
    double templates = INFINITY, row = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += time_templates(models[i], band);
        templates = fmin(templates, sum);
        row = fmin(row, time_rows(listed, count, band, NULL));
    }
    printf("%*s %13.2f %8.2f %6.2f %20.1f\n", 36 - printed, "", templates * 1e6, row * 1e6,
           row / templates, time_rows(listed, count, band, noise) * 1e6);
    for (size_t i = 0; i < count; i++)
        emribank_model_free(models[i]);
}

int main(void) {
    emribank_noise *noise;
    require(emribank_noise_new("lisa", &noise, &error));
    lay_grid();
    printf("A year on a grid of %d rows, at %d times and with the time to 1 radian; %s.\n", ROWS,
           TIMES, emribank_simd_name(emribank_simd_active()));
    for (int is_cut = 0; is_cut < 2; is_cut++) {
        emribank_band band = EMRIBANK_BAND_INIT;
        band.f_max_hz = is_cut ? 0.01 : 0;
        printf("\n%-36s %13s %8s %6s %20s\n", is_cut ? "to 10 mHz or the ISCO" : "to the ISCO",
               "templates, us", "row, us", "ratio", "with mismatches, us");
        for (size_t i = 0; i < sizeof scans / sizeof scans[0]; i++)
            run_scan(scans[i], &band, noise);
    }
    emribank_noise_free(noise);
    return 0;
}
