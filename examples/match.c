/* How well the calibrated EOB model matches the Teukolsky one, over the last two months. */
#include <emribank/emribank.h>
#include <stdio.h>

static emribank_status make(const char *name, emribank_template **inspiral, emribank_error *error) {
    emribank_binary binary = {.m1 = 1e6, .m2 = 10, .q1 = 0.5, .q2 = 0};
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = EMRIBANK_YEAR_S / 6;
    emribank_model *model = NULL;
    emribank_status status = emribank_model_new(name, &model, error);
    if (status == EMRIBANK_OK)
        status = emribank_template_new(model, &band, &binary, inspiral, error);
    emribank_model_free(model);
    return status;
}

int main(void) {
    emribank_template *a = NULL, *b = NULL;
    emribank_noise *noise = NULL;
    emribank_matcher *matcher = NULL;
    emribank_error error;
    double match, shift_s;
    int failed = make("teukolsky", &a, &error) || make("eob", &b, &error) ||
                 emribank_noise_new("lisa", &noise, &error) ||
                 emribank_matcher_new(noise, &matcher, &error) ||
                 emribank_match(matcher, a, b, &match, &shift_s, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("match,time_shift\n%.6f,%.1f\n", match, shift_s);
    emribank_matcher_free(matcher);
    emribank_noise_free(noise);
    emribank_template_free(a);
    emribank_template_free(b);
    return failed;
}
