#include "job/words.h"
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* No replacement is longer than what it replaces. */
static const struct {
    const char *typed, *plain;
} lookalikes[] = {{"\u00A0", " "},  {"\u2002", " "},  {"\u2003", " "},   {"\u2007", " "},
                  {"\u2009", " "},  {"\u200A", " "},  {"\u202F", " "},   {"\u3000", " "},
                  {"\u200B", ""},   {"\u200E", ""},   {"\u200F", ""},    {"\u2060", ""},
                  {"\uFEFF", ""},   {"\u2212", "-"},  {"\u2010", "-"},   {"\u2011", "-"},
                  {"\u2012", "-"},  {"\u2013", "-"},  {"\u2018", "'"},   {"\u2019", "'"},
                  {"\u201C", "\""}, {"\u201D", "\""}, {"\u201E", "\""},  {"\u2026", "..."},
                  {"\u00B5", "u"},  {"\u03BC", "u"},  {"\u2609", "sun"}, {"\u2299", "sun"}};

/* The ASCII for the character at `text`, whose length it gives; NULL if there is none. */
static const char *plain_form(const char *text, size_t *length) {
    if ((unsigned char)*text < 0x80)
        return NULL;
    for (size_t i = 0; i < COUNT(lookalikes); i++) {
        *length = strlen(lookalikes[i].typed);
        if (strncmp(text, lookalikes[i].typed, *length) == 0)
            return lookalikes[i].plain;
    }
    return NULL;
}

static char *replace_lookalikes(char *text, bool quotes_too) {
    char *out = text;
    for (const char *at = text; *at;) {
        size_t length = 0;
        const char *plain = plain_form(at, &length);
        if (!plain || (*plain == '"' && !quotes_too)) {
            *out++ = *at++;
            continue;
        }
        at += length;
        while (*plain)
            *out++ = *plain++;
    }
    *out = '\0';
    return text;
}

char *make_plain(char *text) {
    return replace_lookalikes(text, true);
}

char *make_row_plain(char *text) {
    return replace_lookalikes(text, false);
}

/* The bytes of the blank at `text`; 0 if it is none. */
static size_t blank_length(const char *text) {
    size_t length = 0;
    const char *plain = plain_form(text, &length);
    if (plain)
        return *plain == ' ' || !*plain ? length : 0;
    return is_blank(*text);
}

const char *skip_blanks(const char *text) {
    for (size_t length; (length = blank_length(text)) > 0;)
        text += length;
    return text;
}

char *trim(char *text) {
    text += skip_blanks(text) - text;
    char *end = text;
    for (char *at = text; *at;) {
        size_t length = blank_length(at);
        at += length ? length : 1;
        if (!length)
            end = at;
    }
    *end = '\0';
    return text;
}

/* The quote at `text` as ASCII, with its length; 0 if it is none. */
static char quote_at(const char *text, size_t *length) {
    const char *plain = plain_form(text, length);
    if (!plain) {
        plain = text;
        *length = 1;
    }
    if (is_one_of(*plain, "\"'"))
        return *plain;
    return '\0';
}

const char *past_quoted(const char *text) {
    size_t opening = 0, length = 0;
    char quote = quote_at(text, &opening);
    if (!quote)
        return NULL;
    for (const char *at = text + opening; *at; at++) {
        if (quote_at(at, &length) != quote || length != opening)
            continue;
        if (length > 1 || at[1] != quote)
            return at + length;
        at++;
    }
    return NULL;
}

char *unquote(char *text) {
    text = trim(text);
    const char *end = past_quoted(text);
    if (!end || *end)
        return text;
    size_t length = 0;
    char quote = quote_at(text, &length), *out = text;
    for (const char *at = text + length; at < end - length; at++) {
        *out++ = *at;
        if (length == 1 && *at == quote)
            at++;
    }
    *out = '\0';
    return text;
}

/* Whether the bracket that starts `text` is closed by its last character. */
static bool is_bracketed(const char *text) {
    if (!is_one_of(*text, "[({"))
        return false;
    size_t depth = 0;
    for (const char *at = text; *at; at++) {
        depth += is_one_of(*at, "[({");
        if (is_one_of(*at, "])}") && --depth == 0)
            return !at[1] && *at == (*text == '(' ? ')' : *text + 2);
    }
    return false;
}

char *unwrap(char *text) {
    text = trim(unquote(text));
    if (!is_bracketed(text))
        return text;
    text[strlen(text) - 1] = '\0';
    return trim(text + 1);
}

char *next_item(char **rest, const char *separators) {
    char *item = *rest, *at = item;
    bool may_quote = true; /* an apostrophe inside a word opens nothing */
    for (size_t depth = 0; *at && (depth > 0 || !is_one_of(*at, separators));) {
        const char *end = may_quote ? past_quoted(at) : NULL;
        if (end) {
            at += end - at;
            continue;
        }
        may_quote = is_blank(*at) || is_one_of(*at, "=,;[(");
        depth += is_one_of(*at, "[({");
        depth -= depth > 0 && is_one_of(*at, "])}");
        at++;
    }
    *rest = *at ? at + 1 : NULL;
    *at = '\0';
    return trim(item);
}

bool same_name(const char *a, const char *b) {
    for (; *a && folded(*a) == folded(*b); b++)
        a++;
    return !*a && !*b;
}

void write_quoted(const char *text, FILE *out) {
    fputc('"', out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}
