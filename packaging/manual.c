/* Prints the man page, from the descriptions that the commands give to --help. */
#include "cli/arguments.h"

#include <emribank/model.h>
#include <emribank/noise.h>

/* Text as roff shows it unchanged, and a line end. */
static void print_line(const char *text) {
    for (bool starts_line = true; *text; starts_line = *text++ == '\n') {
        if (starts_line && *text == '.')
            fputs("\\&", stdout);
        switch (*text) {
        case '\\':
            fputs("\\e", stdout);
            break;
        case '-':
            fputs("\\-", stdout);
            break;
        case '\'':
            fputs("\\(aq", stdout);
            break;
        case '`':
            fputs("\\(ga", stdout);
            break;
        default:
            putchar(*text);
        }
    }
    putchar('\n');
}

static void print_option(const command_option *option) {
    char form[OPTION_FORM_BYTES];
    puts(".TP\n.B");
    print_line(option_form(option, form));
    print_line(option->help);
}

static void print_command(const command *chosen, const char *parent) {
    char title[256];
    snprintf(title, sizeof title, "%s %s %s", parent, chosen->name,
             chosen->usage ? chosen->usage : "");
    puts(".SS");
    print_line(title);
    print_line(chosen->description ? chosen->description : chosen->summary);
    for (size_t i = 0; command_option_at(chosen, i); i++)
        print_option(command_option_at(chosen, i));
    if (chosen->example) {
        puts(".PP\n.EX");
        print_line(chosen->example);
        puts(".EE");
    }
}

static void print_commands(void) {
    puts(".SH COMMANDS");
    for (const command *const *each = all_commands; *each; each++) {
        char title[128];
        snprintf(title, sizeof title, "emribank %s", (*each)->name);
        if (!(*each)->subcommands)
            print_command(*each, "emribank");
        for (const command *const *inner = (*each)->subcommands; inner && *inner; inner++)
            print_command(*inner, title);
    }
}

static void print_list(const char *heading, const char *(*list)(size_t)) {
    printf(".SH %s\n", heading);
    for (size_t i = 0; list(i); i++) {
        char item[64];
        snprintf(item, sizeof item, "%s%c", list(i), list(i + 1) ? ',' : '.');
        print_line(item);
    }
}

int main(void) {
    printf(".TH EMRIBANK 1 \"\" \"emribank %s\" \"User Commands\"\n", emribank_version());
    puts(".nh\n.ad l\n"
         ".SH NAME\n"
         "emribank \\- template banks for extreme\\-mass\\-ratio inspirals\n"
         ".SH SYNOPSIS\n"
         ".B emribank\n.I COMMAND\n.RI [ OPTION ...]\n"
         ".SH DESCRIPTION");
    print_line("Every command runs alone or under mpirun or srun, and has its own --help.\n"
               "SYSTEM is --model M --m1 X --m2 X --q1 Q, or --bank FILE --row N.");
    for (const command *const *each = all_commands; *each; each++) {
        printf(".TP 12\n.B %s\n", (*each)->name);
        print_line((*each)->summary);
    }
    print_commands();
    print_list("MODELS", emribank_model_list);
    print_list("NOISE CURVES", emribank_noise_list);
    puts(".SH EXIT STATUS\n"
         ".TP\n0\ndone\n"
         ".TP\n1\nfailed while running\n"
         ".TP\n2\nbad usage or input, found before any work\n"
         ".TP\n75\nstopped on request; continue with \\-\\-resume\n"
         ".SH FILES\n"
         "Under the prefix of the installation, such as /usr:\n"
         ".TP\n.I share/emribank/jobs\nexample jobs; every\\-key.ini shows every key\n"
         ".TP\n.I share/emribank/slurm\nSLURM scripts\n"
         ".TP\n.I share/doc/emribank\nthe manual");
    return fflush(stdout) != 0 || ferror(stdout);
}
