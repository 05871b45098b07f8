/* Threads that share one model, noise curve and template get the bits that one thread gets.
 * They run first, so that they would also race for anything that is set up on first use. */
#include <emribank/emribank.h>
#include <pthread.h>
#include <stdio.h>

enum { THREADS = 6, ROUNDS = 2, SAMPLES = 32 };
enum { MATCH, SNR, FLUX, DEPHASING, STRAIN, RESULTS = STRAIN + 2 * SAMPLES };

typedef struct {
    const emribank_model *model;
    const emribank_noise *noise;
    const emribank_template *other;
    emribank_binary binary;
    double results[ROUNDS][RESULTS];
    emribank_error error;
} job;

static emribank_band fortnight(void) {
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = 14 * 86400;
    return band;
}

static int dephase(job *j, double *result) {
    emribank_band band = fortnight();
    double elapsed_s = 86400, other_q2 = 0.5;
    emribank_dephasing_options options = EMRIBANK_DEPHASING_OPTIONS_INIT;
    options.time_count = 1;
    options.times_s = &elapsed_s;
    emribank_dephasing mode = EMRIBANK_DEPHASING_INIT;
    mode.dephasing = result;
    const emribank_dephasing *modes = &mode;
    const emribank_binary *b = &j->binary;
    emribank_dephaser *dephaser = NULL;
    int failed =
        emribank_dephaser_new(j->model, &j->model, 1, &band, &options, &dephaser, &j->error) ||
        emribank_dephaser_start(dephaser, 1, &b->m1, &b->m2, &b->q1, NULL, NULL, &j->error) ||
        emribank_dephase(dephaser, 0, &other_q2, &modes, 1, &j->error);
    emribank_dephaser_free(dephaser);
    return failed;
}

static int compute(job *j, double *results) {
    emribank_band band = fortnight();
    emribank_waveform_options options = EMRIBANK_WAVEFORM_OPTIONS_INIT;
    options.power_share = 0.99;
    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    emribank_template *own = NULL;
    emribank_matcher *matcher = NULL;
    emribank_waveform *waveform = NULL;
    emribank_error *error = &j->error;
    int failed = emribank_template_new(j->model, &band, &j->binary, &own, error) ||
                 emribank_matcher_new(j->noise, &matcher, error) ||
                 emribank_match(matcher, own, j->other, &results[MATCH], NULL, error) ||
                 emribank_total_snr(j->noise, j->model, own, 4, 1, 1e6, &results[SNR], error) ||
                 emribank_waveform_new(j->model, own, &options, &waveform, error) ||
                 emribank_waveform_sample(waveform, 0, 5, 0, SAMPLES, &results[STRAIN], error) ||
                 emribank_teukolsky_orbit(j->binary.q1, 10, 1e-8, &flux, error) ||
                 dephase(j, &results[DEPHASING]);
    results[FLUX] = flux.infinity;
    emribank_waveform_free(waveform);
    emribank_matcher_free(matcher);
    emribank_template_free(own);
    return failed;
}

static void *work(void *argument) {
    job *j = argument;
    for (int round = 0; round < ROUNDS && !compute(j, j->results[round]); round++)
        continue;
    return NULL;
}

static int count_differences(const emribank_model *model, const emribank_noise *noise,
                             const emribank_template *other) {
    job jobs[THREADS];
    pthread_t threads[THREADS];
    int started = 0;
    for (; started < THREADS; started++) {
        jobs[started] = (job){.model = model, .noise = noise, .other = other};
        jobs[started].binary = (emribank_binary){1e6, 10, 0.5 + 1e-3 * started * started, 0};
        if (pthread_create(&threads[started], NULL, work, &jobs[started]))
            break;
    }
    int differences = THREADS - started;
    for (int i = 0; i < started; i++)
        differences += pthread_join(threads[i], NULL) != 0;
    for (job *j = jobs; j < jobs + started; j++) {
        double alone[RESULTS];
        if (j->error.status || compute(j, alone))
            return fprintf(stderr, "%s\n", j->error.message);
        for (int round = 0; round < ROUNDS; round++)
            for (int k = 0; k < RESULTS; k++)
                differences += j->results[round][k] != alone[k];
    }
    return differences;
}

int main(void) {
    int differences = 0;
    size_t count = 0;
    for (; emribank_model_list(count); count++) {
        emribank_band band = fortnight();
        emribank_binary binary = {1e6, 10, 0.5, 0};
        emribank_model *model = NULL;
        emribank_noise *noise = NULL;
        emribank_template *other = NULL;
        differences += emribank_model_new(emribank_model_list(count), &model, NULL) ||
                       emribank_noise_new("lisa", &noise, NULL) ||
                       emribank_template_new(model, &band, &binary, &other, NULL) ||
                       count_differences(model, noise, other);
        emribank_template_free(other);
        emribank_noise_free(noise);
        emribank_model_free(model);
    }
    printf("%d of %zu models differ\n", differences, count);
    return differences != 0;
}
