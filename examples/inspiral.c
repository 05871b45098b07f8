/* The last year of one inspiral, month by month.
 *
 *     cc inspiral.c $(pkg-config --cflags --libs emribank) */
#include <emribank/emribank.h>
#include <stdio.h>

int main(void) {
    emribank_binary binary = {.m1 = 1e6, .m2 = 10, .q1 = 0.9, .q2 = 0};
    emribank_band band = EMRIBANK_BAND_INIT;
    emribank_model *model = NULL;
    emribank_template *inspiral = NULL;
    emribank_error error;
    if (emribank_model_new("seob-teukolsky", &model, &error) ||
        emribank_template_new(model, &band, &binary, &inspiral, &error)) {
        fprintf(stderr, "%s\n", error.message);
        emribank_model_free(model);
        return 1;
    }

    puts("months_left,f_gw,phase");
    for (int month = 12; month >= 0; month--) {
        double time_s = -inspiral->duration * (month / 12.0), f_hz, phase;
        emribank_template_at_times(inspiral, 1, &time_s, &f_hz, &phase, NULL);
        printf("%d,%.9g,%.3f\n", month, f_hz, phase);
    }
    emribank_template_free(inspiral);
    emribank_model_free(model);
    return 0;
}
