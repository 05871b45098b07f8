/* Small operations on text that the readers share. Those that return `char *` work in place. */
#ifndef JOB_WORDS_H
#define JOB_WORDS_H

#include <stdbool.h>
#include <stdio.h>

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_control(char c) {
    return (unsigned char)c < ' ' || c == 0x7F;
}

static inline bool is_one_of(char c, const char *set) {
    for (; *set; set++)
        if (c == *set)
            return true;
    return false;
}

/* A character as it counts in a name. */
static inline int folded(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c == '-' || c == ' ' ? '_' : c;
}

const char *skip_blanks(const char *text);

/* Replaces what word processors type (minus signs, odd spaces, curled quotes) by ASCII. */
char *make_plain(char *text);

/* The same but for curled double quotes, which in a table's note must not delimit it. */
char *make_row_plain(char *text);

/* Drops blanks, Unicode's too, from both ends. */
char *trim(char *text);

/* Trims, then drops one pair of quotes, inside which a doubled quote stands for one. */
char *unquote(char *text);

/* Trims, then drops the brackets or quotes that enclose the whole of a list. */
char *unwrap(char *text);

/* If `text` starts with a quote that is closed, what follows the closing one; otherwise NULL. */
const char *past_quoted(const char *text);

/* Cuts the next item off *rest, at one of `separators` outside brackets and quotes. *rest is NULL
 * after the last. */
char *next_item(char **rest, const char *separators);

/* Whether two names are equal but for letter case, and for -, _ and spaces. */
bool same_name(const char *a, const char *b);

/* Writes text in double quotes, as unquote reads it. */
void write_quoted(const char *text, FILE *out);

#endif
