#include "job/lines.h"
#include "job/bounds.h"
#include "job/utf8.h"
#include "numeric/error.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { END_OF_FILE = -1, HALF_A_UNIT = -2, REPLACEMENT = 0xFFFD };

static emribank_status too_large(const line_reader *reader, emribank_error *error) {
    return FAIL(error, EMRIBANK_INVALID, "%s: is larger than the limit of %llu MiB", reader->name,
                (unsigned long long)(reader->max_bytes >> 20));
}

/* What a file is, if its first four bytes show that it is not text. */
static const char *binary_kind(const unsigned char *start) {
    static const struct {
        const char *magic, *kind;
    } kinds[] = {
        {"\x89HDF", "an HDF5 file"},           {"PK\x03\x04", "a spreadsheet or a zip archive"},
        {"\xD0\xCF\x11\xE0", "a spreadsheet"}, {"\x1F\x8B", "compressed with gzip"},
        {"\x93NUM", "a NumPy array"},          {"{\\rt", "rich text"}};
    for (size_t i = 0; i < sizeof kinds / sizeof kinds[0]; i++)
        if (memcmp(start, kinds[i].magic, strlen(kinds[i].magic)) == 0)
            return kinds[i].kind;
    return NULL;
}

static void detect_encoding(line_reader *reader) {
    const unsigned char *b = reader->ahead;
    bool little = (b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1]);
    bool big = (b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1]);
    reader->width = 1;
    if (reader->ahead_count == 4 && ((little && !b[2] && !b[3]) || (!b[0] && !b[1] && b[3])))
        reader->width = 4;
    else if (reader->ahead_count >= 2 && (little || big))
        reader->width = 2;
    reader->big_endian = !little;
}

emribank_status lines_begin(line_reader *reader, FILE *stream, const char *name, uint64_t max_bytes,
                            emribank_error *error) {
    *reader = (line_reader){.name = name, .stream = stream, .max_bytes = max_bytes};
    reader->ahead_count = fread(reader->ahead, 1, sizeof reader->ahead, stream);
    const char *kind = binary_kind(reader->ahead);
    if (kind)
        return FAIL(error, EMRIBANK_INVALID, "%s: is %s, where plain text is needed", name, kind);
    struct stat about;
    int descriptor = fileno(stream);
    if (descriptor >= 0 && fstat(descriptor, &about) == 0 && (uint64_t)about.st_size > max_bytes)
        return too_large(reader, error);
    detect_encoding(reader);
    return EMRIBANK_OK;
}

void lines_end(line_reader *reader) {
    free(reader->buffer);
    reader->buffer = reader->text = NULL;
}

static int next_byte(line_reader *reader) {
    reader->bytes++;
    if (reader->ahead_used < reader->ahead_count)
        return reader->ahead[reader->ahead_used++];
    return getc_unlocked(reader->stream);
}

static int64_t next_unit(line_reader *reader) {
    int64_t unit = 0;
    for (int i = 0; i < reader->width; i++) {
        int64_t byte = next_byte(reader);
        if (byte == EOF)
            return i == 0 ? END_OF_FILE : HALF_A_UNIT;
        unit = reader->big_endian ? unit << 8 | byte : unit | byte << 8 * i;
    }
    return unit;
}

/* A byte of a narrow file, or a whole character of a wide one. */
static int64_t next_character(line_reader *reader) {
    int64_t unit = next_unit(reader);
    if (reader->width == 2 && unit >= 0xD800 && unit < 0xDC00) {
        int64_t low = next_unit(reader);
        if (low < 0xDC00 || low >= 0xE000)
            return HALF_A_UNIT;
        return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
    }
    return unit > 0x10FFFF || (unit >= 0xD800 && unit < 0xE000) ? REPLACEMENT : unit;
}

static emribank_status from_windows_1252(line_reader *reader, emribank_error *error) {
    static const uint16_t from_0x80[32] = {
        0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
        0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
    size_t capacity = 3 * reader->length + 1, length = 0;
    char *wide = malloc(capacity);
    if (!wide)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < reader->length; i++) {
        unsigned byte = (unsigned char)reader->buffer[i];
        length += utf8_encode(byte >> 5 == 4 ? from_0x80[byte - 0x80] : byte, wide + length);
    }
    wide[length] = '\0';
    free(reader->buffer);
    reader->buffer = wide;
    reader->capacity = capacity;
    reader->length = length;
    return EMRIBANK_OK;
}

/* Makes room for one more character and the final zero. */
static emribank_status make_room(line_reader *reader, emribank_error *error) {
    if (reader->length > MAX_LINE_BYTES)
        return FAIL(error, EMRIBANK_INVALID, "%s:%u: the line is longer than the limit of %zu MiB",
                    reader->name, reader->number, MAX_LINE_BYTES >> 20);
    if (reader->length + 5 <= reader->capacity)
        return EMRIBANK_OK;
    size_t capacity = 2 * reader->capacity + 256;
    char *larger = realloc(reader->buffer, capacity);
    if (!larger)
        return FAIL_NO_MEMORY(error);
    reader->buffer = larger;
    reader->capacity = capacity;
    return EMRIBANK_OK;
}

/* Fills the buffer up to the line's end, and gives the character that ended it. */
static emribank_status gather_line(line_reader *reader, int64_t *last, emribank_error *error) {
    reader->length = 0;
    for (;;) {
        TRY(make_room(reader, error));
        int64_t character = next_character(reader);
        if (character == '\n' && reader->after_return)
            character = next_character(reader);
        reader->after_return = character == '\r';
        if (character <= 0 || character == '\n' || character == '\r') {
            reader->buffer[reader->length] = '\0';
            *last = character;
            return EMRIBANK_OK;
        }
        if (reader->width == 1)
            reader->buffer[reader->length++] = (char)character;
        else
            reader->length += utf8_encode((uint32_t)character, reader->buffer + reader->length);
    }
}

/* Files that were joined carry a mark on later lines too. */
static void drop_byte_order_marks(line_reader *reader) {
    size_t marks = 0;
    while (strncmp(reader->buffer + marks, "\xEF\xBB\xBF", 3) == 0)
        marks += 3;
    reader->length -= marks;
    memmove(reader->buffer, reader->buffer + marks, reader->length + 1);
}

emribank_status lines_next(line_reader *reader, emribank_error *error) {
    reader->text = NULL;
    if (reader->bytes > reader->max_bytes + 1 || reader->number == UINT32_MAX)
        return too_large(reader, error);
    reader->number++;
    int64_t last = 0;
    TRY(gather_line(reader, &last, error));
    if (last < 0 && ferror(reader->stream))
        return FAIL(error, EMRIBANK_INVALID, "%s: cannot be read: %s", reader->name,
                    strerror(errno));
    if (last == 0 || last == HALF_A_UNIT)
        return FAIL(error, EMRIBANK_INVALID, "%s:%u: holds %s, so it is damaged or is not text",
                    reader->name, reader->number, last ? "half a character" : "a zero byte");
    if (last == END_OF_FILE && reader->length > 0 && reader->buffer[reader->length - 1] == 0x1A)
        reader->buffer[--reader->length] = '\0'; /* the end mark of DOS */
    if (last == END_OF_FILE && reader->length == 0)
        return EMRIBANK_OK;

    drop_byte_order_marks(reader);
    if (!reader->verbatim && !utf8_is_valid(reader->buffer))
        TRY(from_windows_1252(reader, error));
    reader->text = reader->buffer;
    return EMRIBANK_OK;
}
