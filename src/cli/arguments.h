/* Reading a command line against a command's options, and printing its help. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/command.h"
#include <stdio.h>

/* Option 0, 1, ... of a command, its own first and then the shared ones; NULL past the last. */
const command_option *command_option_at(const command *chosen, size_t index);

/* `words` follow the command's name. Call arguments_free even if it fails. */
emribank_status arguments_parse(const command *chosen, size_t count, char *const *words,
                                arguments *args, emribank_error *error);
void arguments_free(arguments *args);

/* "-o, --output FILE". Returns `text`. */
#define OPTION_FORM_BYTES 128
char *option_form(const command_option *option, char text[OPTION_FORM_BYTES]);

/* `title` is how the command is called: "emribank teukolsky orbit". */
void print_help(const command *chosen, const char *title, FILE *out);

#endif
