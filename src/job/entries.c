#include "job/entries.h"
#include "job/message.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

const char *entry_folder(const job_entries *entries, job_key key) {
    return entries->line[key] ? entries->folder : NULL;
}

emribank_status entry_status(const job_entries *entries, job_key key, emribank_status status,
                             emribank_error *error) {
    if (!entries->value[key])
        return error_prefix(status, error, "%s: [%s] %s: ", entries->name, key_section(key),
                            key_name(key));
    if (!entries->line[key])
        return error_prefix(status, error, "--set %s.%s: ", key_section(key), key_name(key));
    return error_prefix(status, error, "%s:%u: %s: ", entries->name, entries->line[key],
                        key_name(key));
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
        TRY(section_find(name, &section, error));
    }
    return key_find(section, trim(dot ? dot + 1 : name), key, error);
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
