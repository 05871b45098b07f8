/* inih tells sections, keys and values apart. Its fixed line buffer and its rule that an indented
 * line continues the last are settings of its build, which differ between systems. So it is shown
 * only the unindented start of each line, and values are taken from the whole line. */
#include "job/entries.h"
#include "job/lines.h"
#include "job/value.h"
#include "job/words.h"
#include "numeric/error.h"
#include <ini.h>
#include <stdlib.h>
#include <string.h>

/* A path may hold # and ; where no blank comes before them, and never runs on to a next line. */
static const struct {
    const char *section, *name;
    bool is_path;
} keys[KEY_COUNT] = {
    [KEY_MODEL] = {"bank", "model", false},
    [KEY_HORIZON] = {"bank", "horizon", false},
    [KEY_POTENTIAL] = {"bank", "potential", false},
    [KEY_CONVENTION] = {"bank", "convention", false},
    [KEY_CALIBRATION] = {"bank", "calibration", true},
    [KEY_OUTPUT] = {"bank", "output", true},
    [KEY_PLACEMENT] = {"bank", "placement", false},
    [KEY_MINIMAL_MATCH] = {"bank", "minimal_match", false},
    [KEY_NOISE] = {"bank", "noise", true},
    [KEY_NOISE_DIGEST] = {"bank", "noise_digest", false},
    [KEY_NOISE_KIND] = {"bank", "noise_kind", false},
    [KEY_NOISE_YEARS] = {"bank", "noise_years", false},
    [KEY_SEED] = {"bank", "seed", false},
    [KEY_START_FROM] = {"bank", "start_from", true},
    [KEY_START_FROM_DIGEST] = {"bank", "start_from_digest", false},
    [KEY_MAX_TEMPLATES] = {"bank", "max_templates", false},
    [KEY_M1] = {"space", "m1", false},
    [KEY_M2] = {"space", "m2", false},
    [KEY_Q1] = {"space", "q1", false},
    [KEY_Q2] = {"space", "q2", false},
    [KEY_POINTS] = {"space", "points", true},
    [KEY_POINTS_DIGEST] = {"space", "points_digest", false},
    [KEY_DURATION] = {"inspiral", "duration", false},
    [KEY_F_MIN] = {"inspiral", "f_min", false},
    [KEY_F_MAX] = {"inspiral", "f_max", false},
    [KEY_TOLERANCE] = {"inspiral", "tolerance", false},
    [KEY_TERMS] = {"inspiral", "terms", false},
    [KEY_AMPLITUDE_TERMS] = {"inspiral", "amplitude_terms", false},
    [KEY_REFERENCE] = {"dephase", "reference", false},
    [KEY_MODELS] = {"dephase", "models", false},
    [KEY_TIMES] = {"dephase", "times", false},
    [KEY_THRESHOLD] = {"dephase", "threshold", false},
    [KEY_MODES] = {"dephase", "modes", false},
    [KEY_ALIGNMENT] = {"dephase", "alignment", false},
    [KEY_MISMATCH] = {"dephase", "mismatch", false},
    [KEY_DEPHASE_NOISE] = {"dephase", "noise", true},
    [KEY_DEPHASE_NOISE_DIGEST] = {"dephase", "noise_digest", false},
    [KEY_DEPHASE_NOISE_KIND] = {"dephase", "noise_kind", false},
    [KEY_DEPHASE_NOISE_YEARS] = {"dephase", "noise_years", false},
    [KEY_DEPHASE_OUTPUT] = {"dephase", "output", true},
};

/* What people who know other tools write, where spelling alone would not lead to the key. */
static const struct {
    const char *name;
    job_key key;
} other_names[] = {{"mass1", KEY_M1},          {"mass2", KEY_M2},       {"spin1z", KEY_Q1},
                   {"spin2z", KEY_Q2},         {"f_lower", KEY_F_MIN},  {"f_final", KEY_F_MAX},
                   {"approximant", KEY_MODEL}, {"asd", KEY_NOISE_KIND}, {"years", KEY_NOISE_YEARS}};

static const char *const sections[] = {"bank", "space", "inspiral", "dephase", NULL};

const char *key_section(job_key key) {
    return keys[key].section;
}

const char *key_name(job_key key) {
    return keys[key].name;
}

const char *entry_folder(const job_entries *entries, job_key key) {
    return entries->line[key] ? entries->folder : NULL;
}

emribank_status entry_status(const job_entries *entries, job_key key, emribank_status status,
                             emribank_error *error) {
    if (!entries->value[key])
        return error_prefix(status, error, "%s: [%s] %s: ", entries->name, keys[key].section,
                            keys[key].name);
    if (!entries->line[key])
        return error_prefix(status, error, "--set %s.%s: ", keys[key].section, keys[key].name);
    return error_prefix(status, error, "%s:%u: %s: ", entries->name, entries->line[key],
                        keys[key].name);
}

static job_key nearest_key(const char *section, const char *name) {
    for (size_t i = 0; i < sizeof other_names / sizeof other_names[0]; i++)
        if (same_name(name, other_names[i].name))
            return other_names[i].key;
    job_key nearest = KEY_MODEL;
    size_t least = SIZE_MAX;
    for (job_key key = 0; key < KEY_COUNT; key++) {
        size_t cost = 2 * edit_distance(name, keys[key].name) +
                      3 * (size_t)(strcmp(section, keys[key].section) != 0);
        if (cost < least) {
            least = cost;
            nearest = key;
        }
    }
    return nearest;
}

/* `section` is one of `sections`, or empty. */
static emribank_status find_key(const char *section, const char *name, job_key *key,
                                emribank_error *error) {
    const char *home = NULL;
    for (*key = 0; *key < KEY_COUNT; ++*key) {
        if (!same_name(name, keys[*key].name))
            continue;
        if (strcmp(section, keys[*key].section) == 0)
            return EMRIBANK_OK;
        home = home ? home : keys[*key].section;
    }
    if (home && *section)
        return FAIL(error, EMRIBANK_INVALID, "%s: unknown key in [%s]; it belongs in [%s]",
                    SHOWN(name), section, home);
    if (home)
        return FAIL(error, EMRIBANK_INVALID, "%s: has no section; it belongs in [%s]", SHOWN(name),
                    home);
    job_key nearest = nearest_key(section, name);
    return FAIL(error, EMRIBANK_INVALID, "%s: unknown key; the nearest known key is %s, in [%s]",
                SHOWN(name), keys[nearest].name, keys[nearest].section);
}

static emribank_status find_section(const char *name, const char **section, emribank_error *error) {
    int index = 0;
    TRY(error_prefix(parse_choice(name, sections, &index, error), error, "the section "));
    *section = sections[index];
    return EMRIBANK_OK;
}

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
    TRY_KEY(key, cut_comment(text, keys[key].is_path, &source->open, error));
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
    if (source->last == KEY_COUNT || keys[source->last].is_path)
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
    TRY(find_section(line + 1, &section, error));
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
    TRY(error_prefix(find_key(section, unquote(make_plain(plain)), &key, error), error,
                     "%s:%u: ", entries->name, line));
    if (entries->value[key])
        return FAIL(error, EMRIBANK_INVALID,
                    "%s:%u: %s: repeated key; it is first given on line %u", entries->name, line,
                    keys[key].name, entries->line[key]);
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

static void remove_entry(job_entries *entries, job_key key) {
    free(entries->value[key]);
    entries->value[key] = NULL;
    entries->line[key] = 0;
}

static emribank_status override_key(const char *assignment, size_t length, job_key *key,
                                    emribank_error *error) {
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)(length < sizeof name ? length : sizeof name),
             assignment);
    char *dot = strchr(make_plain(name), '.');
    const char *section = "";
    if (dot) {
        *dot = '\0';
        TRY(find_section(name, &section, error));
    }
    return find_key(section, trim(dot ? dot + 1 : name), key, error);
}

emribank_status entries_override(job_entries *entries, const char *assignment,
                                 emribank_error *error) {
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return FAIL(error, EMRIBANK_INVALID, "--set %s: write SECTION.KEY=VALUE",
                    SHOWN(assignment));
    job_key key = KEY_MODEL;
    TRY(error_prefix(override_key(assignment, (size_t)(equals - assignment), &key, error), error,
                     "--set %s: ", SHOWN(assignment)));
    remove_entry(entries, key);
    /* A digest belongs to the file that it was recorded with. */
    if (key == KEY_NOISE || key == KEY_DEPHASE_NOISE || key == KEY_POINTS || key == KEY_START_FROM)
        remove_entry(entries, key + 1);
    const char *value = skip_blanks(equals + 1);
    if (!*value)
        return EMRIBANK_OK;
    for (job_key axis = KEY_M1; key == KEY_POINTS && axis <= KEY_Q2; axis++)
        if (entries->line[axis])
            remove_entry(entries, axis);
    entries->value[key] = strdup(value);
    return entries->value[key] ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

void entries_free(job_entries *entries) {
    for (job_key key = 0; key < KEY_COUNT; key++)
        remove_entry(entries, key);
}
