#include "job/fields.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

static bool ends_field(char c, char delimiter) {
    return !c || (delimiter == ' ' ? is_blank(c) : c == delimiter);
}

/* A # after a number starts a comment, but `event #3` is text. */
static bool starts_comment(const char *field, const char *at) {
    return *at == '#' && at > field && is_digit(field[strspn(field, "\"+-.")]) && is_blank(at[-1]);
}

emribank_status fields_split(field_list *fields, const char *line, char delimiter,
                             emribank_error *error) {
    size_t size = strlen(line) + 1;
    if (size > fields->capacity) {
        char *larger = realloc(fields->buffer, 2 * size);
        if (!larger)
            return FAIL_NO_MEMORY(error);
        fields->buffer = larger;
        fields->capacity = 2 * size;
    }
    char *at = memcpy(fields->buffer, line, size);
    fields->count = 0;
    fields->too_many = fields->open_quote = false;
    for (size_t index = 0;; index++) {
        while (is_blank(*at) && (delimiter == ' ' || *at != delimiter))
            at++;
        char *start = at;
        const char *closed = *at == '"' ? past_quoted(at) : NULL;
        fields->open_quote |= *at == '"' && !closed;
        if (*at == '#' && (delimiter == ' ' || is_blank(at[1]) || (index > 0 && at[-1] == ' ')))
            return EMRIBANK_OK;
        at += closed ? closed - at : 0;
        while (!ends_field(*at, delimiter) && !starts_comment(start, at))
            at++;
        bool last = !*at || *at == '#';
        *at++ = '\0';
        char *field = trim(unquote(start));
        if (index < MAX_TABLE_FIELDS) {
            fields->field[index] = field;
            fields->count = *field ? index + 1 : fields->count;
        } else {
            fields->too_many |= *field != '\0';
        }
        if (last)
            return EMRIBANK_OK;
    }
}

/* Separates `f (mHz)`, `f [mHz]`, `f/mHz`, `f in mHz` and `f_mHz` into a name and a unit. */
static void split_heading(const char *heading, unit_kind kind, char name[64], char unit[64]) {
    snprintf(name, 64, "%s", heading);
    unit[0] = '\0';
    char *cut = strpbrk(name, "[(/"), *joint = strrchr(name, '_');
    size_t skip = 1;
    unit_scale scale;
    if (!cut && (cut = strstr(name, " in ")))
        skip = 4;
    joint = joint ? joint : strrchr(name, ' ');
    if (!cut && joint && unit_parse(joint + 1, kind, &scale, NULL) == EMRIBANK_OK)
        cut = joint;
    if (!cut)
        return;
    cut[strcspn(cut, "])")] = '\0';
    snprintf(unit, 64, "%s", trim(cut + skip));
    *cut = '\0';
    trim(name);
}

emribank_status heading_scale(const char *heading, unit_kind kind, unit_scale *scale,
                              emribank_error *error) {
    char name[64], unit[64];
    split_heading(heading, kind, name, unit);
    *scale = (unit_scale){1, 1};
    return kind == UNIT_NONE || !*unit ? EMRIBANK_OK : unit_parse(unit, kind, scale, error);
}

/* Whether `name` is one of "a|b|c", in any case and with any _, - or spaces. */
static bool is_named(const char *name, const char *names) {
    char bare[64], *out = bare;
    for (; *name; name++)
        if (!is_one_of(*name, "_- "))
            *out++ = *name;
    *out = '\0';
    for (const char *alias = names; *alias; alias += *alias == '|') {
        char wanted[64];
        for (out = wanted; *alias && *alias != '|'; alias++)
            if (*alias != '_')
                *out++ = *alias;
        *out = '\0';
        if (same_name(bare, wanted))
            return true;
    }
    return false;
}

/* Where blanks separate headings, a unit in brackets belongs to the heading before it. */
static void join_units(field_list *headings) {
    size_t kept = 0;
    bool in_brackets = false;
    for (size_t i = 0; i < headings->count; i++) {
        char *word = headings->field[i];
        if (kept > 0 && (in_brackets || is_one_of(*word, "[("))) {
            char *end = headings->field[kept - 1];
            for (end += strlen(end); end < word; end++)
                *end = ' ';
        } else {
            headings->field[kept++] = word;
        }
        if (strpbrk(word, "[]()"))
            in_brackets = !strpbrk(word, "])");
    }
    headings->count = kept;
}

static void claim(column_map *map, size_t column, size_t field, const char *heading) {
    map->field[column] = (int)field;
    snprintf(map->heading[column], sizeof map->heading[column], "%s", heading);
}

static void columns_clear(column_map *map, size_t field_count) {
    *map = (column_map){.field_count = field_count, .repeated = -1};
    for (size_t c = 0; c < TABLE_MAX_COLUMNS; c++)
        map->field[c] = -1;
}

void columns_find(const table_layout *layout, field_list *headings, char delimiter,
                  column_map *map) {
    if (delimiter == ' ')
        join_units(headings);
    columns_clear(map, headings->count);
    for (size_t f = 0; f < headings->count; f++)
        for (size_t c = 0; c < layout->count; c++) {
            char name[64], unit[64];
            split_heading(headings->field[f], layout->columns[c].unit, name, unit);
            if (!is_named(name, layout->columns[c].names))
                continue;
            if (map->field[c] >= 0) {
                map->repeated = (int)c;
                continue;
            }
            claim(map, c, f, headings->field[f]);
            map->matched++;
        }
}

int columns_missing(const table_layout *layout, const column_map *map) {
    for (size_t c = 0; c < layout->count; c++)
        if (map->field[c] < 0 && !layout->columns[c].optional)
            return (int)c;
    return -1;
}

static bool is_claimed(const column_map *map, size_t field) {
    for (size_t c = 0; c < TABLE_MAX_COLUMNS; c++)
        if (map->field[c] == (int)field)
            return true;
    return false;
}

bool columns_by_position(const table_layout *layout, size_t field_count, const field_list *headings,
                         column_map *map) {
    if (!headings)
        columns_clear(map, field_count);
    if (!layout->by_position || field_count > layout->count)
        return false;
    size_t field = 0;
    for (size_t c = 0; c < layout->count; c++) {
        while (is_claimed(map, field))
            field++;
        bool wanted = !layout->columns[c].optional || field_count == layout->count;
        if (map->field[c] < 0 && wanted && field < field_count)
            claim(map, c, field, headings ? headings->field[field] : "");
    }
    return columns_missing(layout, map) < 0;
}

bool fields_fit(const field_list *fields, char delimiter, const column_map *map) {
    return !fields->too_many && (fields->count == map->field_count ||
                                 (fields->count < map->field_count && delimiter != ' '));
}
