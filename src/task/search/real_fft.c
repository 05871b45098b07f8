#include "task/search/real_fft.h"

#include "numeric/error.h"
#include <limits.h>
#include <string.h>

emribank_status real_fft_init(real_fft *fft, size_t count, emribank_error *error) {
    *fft = (real_fft){count, .values = count <= INT_MAX ? fftw_alloc_real(count + 2) : NULL};
    if (!fft->values)
        return FAIL(error, EMRIBANK_NO_MEMORY, "out of memory for a transform of %zu samples",
                    count);
    memset(fft->values, 0, (count + 2) * sizeof *fft->values);
    return EMRIBANK_OK;
}

void real_fft_free(real_fft *fft) {
    if (fft->forward)
        fftw_destroy_plan(fft->forward);
    if (fft->backward)
        fftw_destroy_plan(fft->backward);
    fftw_free(fft->values);
    *fft = (real_fft){0};
}

static emribank_status execute(fftw_plan plan, emribank_error *error) {
    if (!plan)
        return FAIL(error, EMRIBANK_FAILED, "FFTW cannot plan the transform");
    fftw_execute(plan);
    return EMRIBANK_OK;
}

emribank_status real_fft_forward(real_fft *fft, emribank_error *error) {
    fftw_complex *pairs = (fftw_complex *)fft->values;
    if (!fft->forward)
        fft->forward = fftw_plan_dft_r2c_1d((int)fft->count, fft->values, pairs, FFTW_ESTIMATE);
    return execute(fft->forward, error);
}

emribank_status real_fft_backward(real_fft *fft, emribank_error *error) {
    fftw_complex *pairs = (fftw_complex *)fft->values;
    if (!fft->backward)
        fft->backward = fftw_plan_dft_c2r_1d((int)fft->count, pairs, fft->values, FFTW_ESTIMATE);
    return execute(fft->backward, error);
}

size_t smooth_length(size_t count) {
    for (size_t length = count < 2 ? 2 : count + count % 2;; length += 2) {
        size_t rest = length;
        for (size_t factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return length;
    }
}
