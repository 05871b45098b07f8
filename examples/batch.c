/* Many templates at once, into arrays of the caller's: the fast way. */
#include <emribank/emribank.h>
#include <stdio.h>

enum { ROWS = 10, TERMS = 32, AMPLITUDE_TERMS = 16 };

int main(void) {
    double m1[ROWS], m2[ROWS], q1[ROWS], q2[ROWS];
    for (int i = 0; i < ROWS; i++)
        m1[i] = 1e6, m2[i] = 10, q1[i] = -0.9 + 0.2 * i, q2[i] = 0;

    double f_lower[ROWS], f_final[ROWS], duration[ROWS], total_phase[ROWS];
    double time[ROWS][TERMS], phase[ROWS][TERMS];
    float amplitude[ROWS][AMPLITUDE_TERMS];
    uint8_t flags[ROWS];
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    batch.count = ROWS;
    batch.terms = TERMS; /* emribank_choose_terms finds the fewest that meet the tolerance */
    batch.amplitude_terms = AMPLITUDE_TERMS;
    batch.m1 = m1, batch.m2 = m2, batch.q1 = q1, batch.q2 = q2;
    batch.f_lower = f_lower, batch.f_final = f_final, batch.flags = flags;
    batch.duration = duration, batch.total_phase = total_phase;
    batch.time = *time, batch.phase = *phase, batch.amplitude = *amplitude;

    emribank_band band = EMRIBANK_BAND_INIT;
    emribank_model *model = NULL;
    emribank_generator *generator = NULL;
    emribank_error error;
    int failed = emribank_model_new("teukolsky", &model, &error) ||
                 emribank_generator_new(model, &band, &generator, &error) ||
                 emribank_generate(generator, &batch, &error);
    emribank_generator_free(generator);
    emribank_model_free(model);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    puts("q1,f_lower,f_final,total_phase,flags");
    for (int i = 0; i < ROWS; i++)
        printf("%.1f,%.9g,%.9g,%.3f,%d\n", q1[i], f_lower[i], f_final[i], total_phase[i], flags[i]);
    return 0;
}
