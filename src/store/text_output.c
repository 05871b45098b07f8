#include "store/text_output.h"
#include <unistd.h>

emribank_status text_output_open(const output_file *output, FILE **out, emribank_error *error) {
    *out = fopen(output->partial, "w");
    return *out ? EMRIBANK_OK : FAIL_SYSTEM(error, "cannot write", output->path);
}

emribank_status text_output_finish(const output_file *output, FILE *out, emribank_status status,
                                   emribank_error *error) {
    bool failed = ferror(out);
    if ((fclose(out) != 0 || failed) && status == EMRIBANK_OK)
        status = FAIL_SYSTEM(error, "cannot write", output->path);
    if (status == EMRIBANK_OK)
        return output_publish(output, error);
    unlink(output->partial);
    return status;
}
