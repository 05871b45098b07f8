/* The first samples of h+ and hx, with the modes that hold 99% of the power. */
#include <emribank/emribank.h>
#include <stdio.h>

enum { SAMPLES = 20, STEP_S = 5 };

int main(void) {
    emribank_binary binary = {.m1 = 1e6, .m2 = 10, .q1 = 0.5, .q2 = 0};
    emribank_band band = EMRIBANK_BAND_INIT;
    emribank_waveform_options options = EMRIBANK_WAVEFORM_OPTIONS_INIT;
    options.power_share = 0.99;
    options.inclination = 1;
    options.distance_gpc = 2;

    emribank_model *model = NULL;
    emribank_template *inspiral = NULL;
    emribank_waveform *waveform = NULL;
    emribank_error error;
    double h[2][SAMPLES];
    int failed = emribank_model_new("seob-teukolsky", &model, &error) ||
                 emribank_template_new(model, &band, &binary, &inspiral, &error) ||
                 emribank_waveform_new(model, inspiral, &options, &waveform, &error) ||
                 emribank_waveform_sample(waveform, 0, STEP_S, 0, SAMPLES, *h, &error);
    emribank_waveform_free(waveform);
    emribank_template_free(inspiral);
    emribank_model_free(model);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    puts("t,h_plus,h_cross");
    for (int k = 0; k < SAMPLES; k++)
        printf("%d,%.6e,%.6e\n", k * STEP_S, h[0][k], h[1][k]);
    return 0;
}
