/* UTF-8, as RFC 3629 defines it. */
#ifndef JOB_UTF8_H
#define JOB_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Writes up to four bytes, and returns how many. */
size_t utf8_encode(uint32_t character, char *out);

/* The bytes of the character at `text`; 0 if they are not well formed. */
size_t utf8_length(const char *text);

bool utf8_is_valid(const char *text);

#endif
