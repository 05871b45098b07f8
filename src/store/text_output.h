/* Writing a claimed output as text. */
#ifndef STORE_TEXT_OUTPUT_H
#define STORE_TEXT_OUTPUT_H

#include "store/output.h"
#include <stdio.h>

/* Opens FILE.partial. */
emribank_status text_output_open(const output_file *output, FILE **out, emribank_error *error);

/* Closes the stream and publishes the file. `status` is how the writing went: after that or any
 * write has failed, FILE.partial is deleted instead, since text is never resumed. */
emribank_status text_output_finish(const output_file *output, FILE *out, emribank_status status,
                                   emribank_error *error);

#endif
