/* Lines of a text file as UTF-8, whatever its encoding and line ends.
 *
 * UTF-16 and UTF-32 are known by a byte-order mark or by their zero bytes. Any other line that is
 * not valid UTF-8 is taken as Windows-1252, which contains Latin-1. */
#ifndef JOB_LINES_H
#define JOB_LINES_H

#include <emribank/base.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char *text;      /* the current line, without its end; NULL past the last */
    uint32_t number; /* of that line, from 1 */
    const char *name;
    bool verbatim; /* set it to keep bytes that are not UTF-8 */

    FILE *stream;
    uint64_t bytes, max_bytes;
    int width; /* of a code unit, in bytes */
    bool big_endian, after_return;
    unsigned char ahead[4];
    size_t ahead_count, ahead_used;
    char *buffer;
    size_t length, capacity;
} line_reader;

/* `name` starts every message. The stream stays the caller's. Call lines_end even on failure. */
emribank_status lines_begin(line_reader *reader, FILE *stream, const char *name, uint64_t max_bytes,
                            emribank_error *error);
emribank_status lines_next(line_reader *reader, emribank_error *error);
void lines_end(line_reader *reader);

#endif
