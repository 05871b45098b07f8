/* Finds the command, runs it, and turns its outcome into one message and an exit status. */
#include "cli/arguments.h"
#include "parallel/launcher.h"
#include "parallel/run.h"
#include <emribank/model.h>
#include <gsl/gsl_errno.h>
#include <signal.h>
#include <stdlib.h>

enum { EXIT_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_STOPPED = 75 };
enum { MOST_COMMANDS = 64, TITLE_BYTES = 128 };

static const command program = {
    .name = "emribank",
    .usage = "COMMAND [OPTION...]",
    .description = "Template banks for extreme-mass-ratio inspirals. Every command runs alone or\n"
                   "under mpirun or srun, and has its own --help. --version prints the version.",
    .example = "mpirun -n 4 emribank generate jobs/example.ini\n"
               "emribank info banks/example.h5",
    .subcommands = all_commands};

/* The command that a command line names, and the words that follow it. */
typedef struct {
    const command *chosen;
    char title[TITLE_BYTES];
    size_t count;
    char **words;
    bool wants_help;
} request;

static bool has_word(const request *asked, const char *word) {
    for (size_t i = 0; i < asked->count && strcmp(asked->words[i], "--") != 0; i++)
        if (strcmp(asked->words[i], word) == 0)
            return true;
    return false;
}

static emribank_status descend(request *asked, emribank_error *error) {
    const char *word = asked->words[0], *names[MOST_COMMANDS + 1] = {NULL};
    const command *const *choices = asked->chosen->subcommands;
    for (size_t i = 0; i < MOST_COMMANDS && choices[i]; i++) {
        names[i] = choices[i]->name;
        if (strcmp(word, names[i]) != 0)
            continue;
        text_append(asked->title, sizeof asked->title, " %s", word);
        asked->chosen = choices[i];
        return EMRIBANK_OK;
    }
    if (strcmp(word, "help") == 0) {
        asked->wants_help = true;
        return EMRIBANK_OK;
    }
    return FAIL(error, EMRIBANK_INVALID, "there is no command '%s'; the nearest is '%s %s'", word,
                asked->title, nearest_name(word, names));
}

static emribank_status find_command(request *asked, emribank_error *error) {
    for (; asked->chosen->subcommands && asked->count > 0 && asked->words[0][0] != '-';
         asked->count--, asked->words++)
        TRY(descend(asked, error));
    asked->wants_help = asked->wants_help || has_word(asked, "--help") || has_word(asked, "-h");
    return EMRIBANK_OK;
}

static bool needs_mpi(const request *asked) {
    const command *chosen = asked->chosen;
    if (asked->wants_help)
        return false;
    return chosen->is_parallel ||
           (chosen->parallel_with && launcher_present() && has_word(asked, chosen->parallel_with));
}

static void print_models(void) {
    fputs("\nModels:\n ", stdout);
    for (size_t i = 0; emribank_model_list(i); i++)
        printf(" %s", emribank_model_list(i));
    fputc('\n', stdout);
}

static emribank_status perform(const request *asked, emribank_error *error) {
    const command *chosen = asked->chosen;
    if (asked->wants_help) {
        print_help(chosen, asked->title, stdout);
        if (chosen == &program)
            print_models();
        return EMRIBANK_OK;
    }
    if (chosen == &program && has_word(asked, "--version")) {
        printf("emribank %s (commit %s, %s)\n", emribank_version(), program_commit,
               emribank_simd_name(emribank_simd_active()));
        return EMRIBANK_OK;
    }
    if (!chosen->run) {
        print_help(chosen, asked->title, stderr);
        return FAIL(error, EMRIBANK_INVALID, "a command must follow '%s'", asked->title);
    }
    arguments args;
    emribank_status status =
        team_agree(arguments_parse(chosen, asked->count, asked->words, &args, error), error);
    if (status == EMRIBANK_OK) {
        report_set_quiet(arg_given(&args, "quiet"));
        status = chosen->run(&args, error);
    }
    arguments_free(&args);
    return status;
}

static void print_shell_word(const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./=:,+@";
    if (word[0] && word[strspn(word, plain)] == 0) {
        fprintf(stderr, " %s", word);
        return;
    }
    fputs(" '", stderr);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\''", stderr);
        else
            fputc(*word, stderr);
    }
    fputc('\'', stderr);
}

static void print_continuation(const request *asked, char **argv) {
    bool needs_resume = !has_word(asked, "--resume");
    fputs("continue with:", stderr);
    if (team_size() > 1 && getenv("SLURM_STEP_ID") && !getenv("OMPI_COMM_WORLD_RANK"))
        fprintf(stderr, " srun -n %d", team_size());
    else if (team_size() > 1)
        fprintf(stderr, " mpirun -n %d", team_size());
    for (char **word = argv; *word; word++) {
        if (needs_resume && strcmp(*word, "--") == 0) {
            fputs(" --resume", stderr);
            needs_resume = false;
        }
        print_shell_word(*word);
    }
    fputs(needs_resume ? " --resume\n" : "\n", stderr);
}

static int conclude(emribank_status status, emribank_error *error, const request *asked,
                    char **argv) {
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EMRIBANK_OK)
        status = FAIL_SYSTEM(error, "cannot write", "standard output");
    if (status == EMRIBANK_OK)
        return EXIT_SUCCESS;
    if (team_is_root()) {
        progress_end();
        fprintf(stderr, "emribank: %s\n", error->message);
        if (stop_happened())
            print_continuation(asked, argv);
    }
    if (stop_happened())
        return EXIT_STOPPED;
    return status == EMRIBANK_INVALID ? EXIT_BAD_INPUT : EXIT_FAILED;
}

int main(int argc, char **argv) {
    gsl_set_error_handler_off();
    /* A limit on the size of files then gives an error that can be reported. */
    signal(SIGXFSZ, SIG_IGN);
    emribank_error error = {0};
    request asked = {&program, "emribank", argc > 0 ? (size_t)argc - 1 : 0, argv + 1, false};
    emribank_status status = find_command(&asked, &error);
    if (status == EMRIBANK_OK && needs_mpi(&asked)) {
        if ((asked.chosen->takes & TAKES_RUN) == TAKES_RUN)
            stop_listen();
        status = team_start(&error);
    } else if (launcher_made_copy()) {
        return EXIT_SUCCESS;
    }
    if (status == EMRIBANK_OK)
        status = perform(&asked, &error);
    int exit_status = conclude(status, &error, &asked, argv);
    team_end();
    return exit_status;
}
