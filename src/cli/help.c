#include "cli/arguments.h"

#include <string.h>

enum { HELP_COLUMN = 24, LINE_COLUMNS = 100 };

/* Prints the second column of a list, after `used` characters of the first. */
static void print_explanation(int used, const char *text, FILE *out) {
    if (used > HELP_COLUMN - 2) {
        fputc('\n', out);
        used = 0;
    }
    do {
        size_t length = strcspn(text, "\n");
        if (length > LINE_COLUMNS - HELP_COLUMN)
            for (length = LINE_COLUMNS - HELP_COLUMN; length > 1 && text[length] != ' ';)
                length--;
        fprintf(out, "%*s%.*s\n", HELP_COLUMN - used, "", (int)length, text);
        used = 0;
        text += length;
        text += strspn(text, " \n");
    } while (*text);
}

char *option_form(const command_option *option, char text[OPTION_FORM_BYTES]) {
    snprintf(text, OPTION_FORM_BYTES, "%s--%s%s%s",
             strcmp(option->name, "output") == 0 ? "-o, " : "", option->name,
             option->value ? " " : "", option->value ? option->value : "");
    return text;
}

static void print_options(const command *chosen, FILE *out) {
    fputs("\nOptions:\n", out);
    const command_option *option;
    for (size_t i = 0; (option = command_option_at(chosen, i)); i++) {
        char form[OPTION_FORM_BYTES];
        print_explanation(fprintf(out, "  %s", option_form(option, form)), option->help, out);
    }
    print_explanation(fprintf(out, "  -h, --help"), "print this help", out);
}

static void print_example(const char *text, FILE *out) {
    fputs("\nExample:\n", out);
    while (*text) {
        size_t length = strcspn(text, "\n");
        fprintf(out, "  %.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

void print_help(const command *chosen, const char *title, FILE *out) {
    fprintf(out, "Usage: %s %s\n\n%s\n", title, chosen->usage ? chosen->usage : "COMMAND ...",
            chosen->description ? chosen->description : chosen->summary);
    if ((chosen->takes & TAKES_SYSTEM) == TAKES_SYSTEM)
        fputs("\nSYSTEM is --model M --m1 X --m2 X --q1 Q and the options that follow them below,\n"
              "or --bank FILE --row N.\n",
              out);
    if (chosen->subcommands) {
        fputs("\nCommands:\n", out);
        for (const command *const *each = chosen->subcommands; *each; each++)
            print_explanation(fprintf(out, "  %s", (*each)->name), (*each)->summary, out);
    } else {
        print_options(chosen, out);
    }
    if (chosen->example)
        print_example(chosen->example, out);
}
