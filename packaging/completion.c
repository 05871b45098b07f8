/* Prints the table that packaging/completion.bash completes from, as a shell function.
 *
 * It maps "" to the commands, "COMMAND" to its options or subcommands, and "COMMAND --OPTION", for
 * an option that takes a value, to the choices. A choice of FILE stands for any file. */
#include "cli/arguments.h"

#include <emribank/model.h>
#include <emribank/noise.h>
#include <string.h>

static void print_list(const char *(*list)(size_t)) {
    for (size_t i = 0; list(i); i++)
        printf(" %s", list(i));
}

static void print_choices(const command_option *option) {
    static const char choice_letters[] = "abcdefghijklmnopqrstuvwxyz0123456789-|";
    const char *value = option->value;
    if (strcmp(option->name, "model") == 0) {
        print_list(emribank_model_list);
    } else if (strchr(value, '|') && value[strspn(value, choice_letters)] == 0) {
        for (; *value; value++)
            putchar(*value == '|' ? ' ' : *value);
    } else if (strcmp(option->name, "noise") == 0) {
        print_list(emribank_noise_list);
        fputs(" FILE", stdout);
    } else if (strcmp(value, "FILE") == 0) {
        fputs("FILE", stdout);
    }
}

static void print_command(const char *parent, const command *chosen) {
    const command_option *option;
    printf("    '%s%s') echo '--help", parent, chosen->name);
    for (const command *const *inner = chosen->subcommands; inner && *inner; inner++)
        printf(" %s", (*inner)->name);
    for (size_t i = 0; (option = command_option_at(chosen, i)); i++)
        printf(" --%s", option->name);
    printf("%s' ;;\n", chosen->most_operands ? " FILE" : "");
    for (size_t i = 0; (option = command_option_at(chosen, i)); i++)
        if (option->value) {
            printf("    '%s%s --%s') echo '", parent, chosen->name, option->name);
            print_choices(option);
            puts("' ;;");
        }
}

int main(void) {
    puts("# shellcheck shell=bash\n_emribank_words() {\n    case $1 in");
    fputs("    '') echo '--help --version", stdout);
    for (const command *const *each = all_commands; *each; each++)
        printf(" %s", (*each)->name);
    puts("' ;;");
    for (const command *const *each = all_commands; *each; each++) {
        char parent[128];
        snprintf(parent, sizeof parent, "%s ", (*each)->name);
        print_command("", *each);
        for (const command *const *inner = (*each)->subcommands; inner && *inner; inner++)
            print_command(parent, *inner);
    }
    puts("    *) return 1 ;;\n    esac\n}\n");
    return fflush(stdout) != 0 || ferror(stdout);
}
