/* A command of the program. src/cli/command_NAME.c defines `const command command_NAME`, and the
 * build lists it.
 *
 * `run` prints results on standard output, and messages with report(). main prints its error once,
 * and exits 2 for EMRIBANK_INVALID, 75 after stop_now, and 1 for any other failure. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "job/modes.h"
#include "job/value.h"
#include "numeric/error.h"

enum { OPTION_REQUIRED = 1, OPTION_REPEATS = 2 };

typedef struct {
    const char *name;  /* "samples", for --samples 5 or --samples=5 */
    const char *value; /* "N", as the help shows it; NULL for a switch */
    const char *help;
    unsigned flags;
} command_option;

/* Options that several commands share. */
enum {
    TAKES_OUTPUT = 1 << 0, /* -o or --output FILE, --force, --quiet */
    TAKES_RUN =
        1 << 1 | TAKES_OUTPUT,      /* --resume, --shard K/N, --dry-run; see cli/job_arguments.h */
    TAKES_JOB = 1 << 2 | TAKES_RUN, /* --set SECTION.KEY=VALUE; the first operand is the job */
    TAKES_MODEL = 1 << 3, /* --model, --horizon, --potential, --convention, --calibration */
    TAKES_SYSTEM = 1 << 4 | TAKES_MODEL, /* --m1 and so on, or --bank and --row; see cli/system.h */
    TAKES_NOISE = 1 << 5                 /* --noise, --noise-kind, --noise-years */
};

typedef struct arguments arguments;

typedef struct command {
    const char *name;
    const char *summary;           /* a few words, for the list of commands */
    const char *usage;             /* what follows the name: "BANK DATA -o FILE" */
    const char *description;       /* in lines of up to 80 columns, without a last line end */
    const char *example;           /* whole command lines, likewise */
    const command_option *options; /* its own, ending with {0}; may be NULL */
    unsigned takes;
    size_t least_operands, most_operands;
    bool is_parallel;          /* MPI is started, and `run` is called on every rank */
    const char *parallel_with; /* NULL, or a "--switch" that makes it parallel under a launcher */
    emribank_status (*run)(const arguments *args, emribank_error *error);
    const struct command *const *subcommands; /* in place of `run`, ending with NULL */
} command;

extern const command *const all_commands[];

typedef struct {
    const command_option *option;
    const char *value;
} given_option;

struct arguments {
    const char **operands;
    size_t operand_count;
    given_option *given;
    size_t given_count;
};

/* Options are named without their dashes. */
bool arg_given(const arguments *args, const char *name);

/* NULL if the option is not given. arg_repeat gives use 0, 1, ... of one that repeats. */
const char *arg_text(const arguments *args, const char *name);
const char *arg_repeat(const arguments *args, const char *name, size_t index);

/* Refuses the absence of a shared option, such as "output". */
emribank_status arg_require(const arguments *args, const char *name, emribank_error *error);

/* Refuses any of the options `names`, which end with NULL: "--NAME " and then `why`. */
emribank_status arg_forbid(const arguments *args, const char *const *names, const char *why,
                           emribank_error *error);

/* Refuses an input that -o would replace. */
emribank_status arg_protect(const arguments *args, const char *input, emribank_error *error);

/* These leave their result as it is if the option is not given, and name it in their message. */
emribank_status arg_quantity(const arguments *args, const char *name, unit_kind unit, double *value,
                             emribank_error *error);
emribank_status arg_positive(const arguments *args, const char *name, unit_kind unit, double *value,
                             emribank_error *error);
emribank_status arg_count(const arguments *args, const char *name, uint64_t least, uint64_t most,
                          uint64_t *value, emribank_error *error);
emribank_status arg_choice(const arguments *args, const char *name, const char *const *choices,
                           int *index, emribank_error *error);
emribank_status arg_modes(const arguments *args, const char *name, size_t most, emribank_lm *modes,
                          size_t *count, emribank_error *error);
/* The caller frees *values. */
emribank_status arg_quantities(const arguments *args, const char *name, unit_kind unit,
                               double **values, size_t *count, emribank_error *error);

#endif
