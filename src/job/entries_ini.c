/* The syntax of a job file.
 *
 * inih tells sections, keys and values apart. Its fixed line buffer and its rule that an indented
 * line continues the last are settings of its build, which differ between systems. So it is shown
 * only the unindented start of each line, and values are taken from the whole line. */
#include "job/entries.h"
#include "job/lines.h"
#include "job/message.h"
#include "job/words.h"
#include "numeric/error.h"
#include <ini.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    job_entries *entries;
    line_reader lines;
    char *line;    /* the current one, trimmed */
    job_key last;  /* the key that a next line may continue; KEY_COUNT for none */
    size_t length; /* of its value */
    long open;     /* brackets that its value leaves open */
    emribank_status status;
    emribank_error *error;
} ini_source;

/* Whether only numbers and separators follow, up to a comment. */
static bool is_numbers(const char *text) {
    size_t length = strspn(text, "0123456789+-.,;eEdD \t)]");
    return (!text[length] || text[length] == '#') && strcspn(text, "0123456789") < length;
}

/* Ends a value at its comment. A ; after a blank starts one, unless numbers follow, which could as
 * well be the rest of a list. A ; elsewhere separates values. */
static emribank_status cut_comment(char *value, bool is_path, long *open, emribank_error *error) {
    for (char *at = value; *at; at++) {
        bool after_blank = at == value || is_blank(at[-1]);
        const char *end = after_blank || is_one_of(at[-1], "=,[(") ? past_quoted(at) : NULL;
        if (end) {
            at += end - at - 1;
            continue;
        }
        *open += is_one_of(*at, "[(") - is_one_of(*at, "])");
        if (*at == ';' && after_blank && !is_path && at > value && is_numbers(at + 1))
            return FAIL(error, EMRIBANK_INVALID,
                        "'%s' is ambiguous: separate values with commas, or start a comment with #",
                        SHOWN(at));
        if ((*at == '#' && (after_blank || !is_path)) || (*at == ';' && after_blank)) {
            *at = '\0';
            break;
        }
    }
    return EMRIBANK_OK;
}

/* Adds a line's text to the value of the last key. */
static emribank_status extend_value(ini_source *source, char *text, emribank_error *error) {
    job_entries *entries = source->entries;
    job_key key = source->last;
    TRY_KEY(key, cut_comment(text, key_is_path(key), &source->open, error));
    text = trim(text);
    size_t added = strlen(text);
    /* Sizes that are powers of two make a value of many lines cheap to extend. */
    size_t size = 64;
    while (size < source->length + added + 2)
        size *= 2;
    if (source->length == 0 || source->length + 1 <= size / 2) {
        char *larger = realloc(entries->value[key], size);
        if (!larger)
            return FAIL_NO_MEMORY(error);
        entries->value[key] = larger;
    }
    if (source->length > 0 && added > 0)
        entries->value[key][source->length++] = ' ';
    memcpy(entries->value[key] + source->length, text, added + 1);
    source->length += added;
    return EMRIBANK_OK;
}

/* A list runs on after a comma, inside brackets, or on lines that start with a number. */
static bool continues_value(const ini_source *source, const char *line) {
    if (source->last == KEY_COUNT || key_is_path(source->last))
        return false;
    const char *value = source->entries->value[source->last];
    size_t before_equals = strcspn(line, "=:#;");
    bool is_key = is_one_of(line[before_equals], "=:") && strcspn(line, "(") > before_equals;
    bool is_section = *line == '[' && is_letter(*skip_blanks(line + 1));
    if (is_section || (is_key && source->open <= 0))
        return false;
    if (is_key)
        return source->last == KEY_MODEL || source->last == KEY_REFERENCE ||
               source->last == KEY_MODELS;
    return source->open > 0 || source->length == 0 || value[source->length - 1] == ',' ||
           (line > source->lines.text && (is_digit(*line) || is_one_of(*line, "+-.,")));
}

static emribank_status check_section_line(char *line, emribank_error *error) {
    char *close = strchr(make_plain(line), ']');
    const char *rest = close ? skip_blanks(close + 1) : NULL, *section;
    if (!rest || (*rest && !is_one_of(*rest, "#;")))
        return FAIL(error, EMRIBANK_INVALID, "'%s' is not a [section] on a line of its own",
                    SHOWN(line));
    *close = '\0';
    TRY(section_find(line + 1, &section, error));
    snprintf(line + 1, strlen(section) + 2, "%s]", section);
    return EMRIBANK_OK;
}

/* Sets source->line to what inih should see of the next line; NULL past the last. */
static emribank_status next_line(ini_source *source, emribank_error *error) {
    source->line = NULL;
    TRY(lines_next(&source->lines, error));
    if (!source->lines.text)
        return EMRIBANK_OK;
    char *line = source->line = trim(source->lines.text);
    emribank_status status = EMRIBANK_OK;
    if (!*line || is_one_of(*line, "#;")) {
        *line = '\0';
    } else if (continues_value(source, line)) {
        TRY(extend_value(source, line, error));
        *line = '\0';
    } else if (*line == '[') {
        source->last = KEY_COUNT;
        status = check_section_line(line, error);
    } else if (strcspn(line, "=:") >= strcspn(line, "#;") || strcspn(line, "=:") > 100) {
        status = FAIL(error, EMRIBANK_INVALID,
                      "'%s' is not `key = value`, a [section] or a comment after #", SHOWN(line));
    }
    return error_prefix(status, error, "%s:%u: ", source->entries->name, source->lines.number);
}

static char *give_line(char *buffer, int size, void *stream) {
    ini_source *source = stream;
    if (source->status == EMRIBANK_OK)
        source->status = next_line(source, source->error);
    if (source->status != EMRIBANK_OK || !source->line)
        return NULL;
    snprintf(buffer, (size_t)size, "%.*s\n", size - 3, source->line);
    return buffer;
}

static emribank_status begin_value(ini_source *source, const char *section, const char *name,
                                   emribank_error *error) {
    job_entries *entries = source->entries;
    char plain[128];
    snprintf(plain, sizeof plain, "%s", name);
    job_key key = KEY_MODEL;
    uint32_t line = source->lines.number;
    TRY(error_prefix(key_find(section, unquote(make_plain(plain)), &key, error), error,
                     "%s:%u: ", entries->name, line));
    if (entries->value[key])
        return FAIL(error, EMRIBANK_INVALID,
                    "%s:%u: %s: repeated key; it is first given on line %u", entries->name, line,
                    key_name(key), entries->line[key]);
    entries->value[key] = calloc(1, 1);
    if (!entries->value[key])
        return FAIL_NO_MEMORY(error);
    entries->line[key] = line;
    source->last = key;
    source->length = 0;
    source->open = 0;
    return extend_value(source, trim(strpbrk(source->line, "=:") + 1), error);
}

static int take_key(void *user, const char *section, const char *name, const char *start_of_value) {
    (void)start_of_value;
    ini_source *source = user;
    if (name)
        source->status = begin_value(source, section, name, source->error);
    return source->status == EMRIBANK_OK;
}

emribank_status entries_read(job_entries *entries, FILE *stream, emribank_error *error) {
    ini_source source = {.entries = entries, .last = KEY_COUNT, .error = error};
    source.status = lines_begin(&source.lines, stream, entries->name, MAX_JOB_BYTES, error);
    source.lines.verbatim = entries->recorded;
    int bad_line = ini_parse_stream(give_line, &source, take_key, &source);
    lines_end(&source.lines);
    TRY(source.status);
    if (bad_line < 0)
        return FAIL_NO_MEMORY(error);
    if (bad_line > 0)
        return FAIL(error, EMRIBANK_INVALID, "%s:%d: the line is not `key = value`", entries->name,
                    bad_line);
    for (job_key key = 0; key < KEY_COUNT; key++)
        if (entries->value[key] && !*entries->value[key])
            return FAIL_KEY(key, "the value is missing");
    return EMRIBANK_OK;
}
