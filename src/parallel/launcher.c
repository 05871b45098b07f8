#include "parallel/launcher.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *rank_variable(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK",
                                        "PALS_RANKID", "ALPS_APP_PE"};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++)
        if (getenv(names[i]))
            return getenv(names[i]);
    /* A batch script has SLURM_PROCID too, but no step. */
    return getenv("SLURM_STEP_ID") ? getenv("SLURM_PROCID") : NULL;
}

bool launcher_present(void) {
    return rank_variable() != NULL;
}

bool launcher_uses_one_node(void) {
    const char *all = getenv("OMPI_COMM_WORLD_SIZE"), *local = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    return !launcher_present() || (all && local && strcmp(all, local) == 0);
}

static bool parent_is_launcher(void) {
    static const char *const launchers[] = {"mpirun", "mpiexec",    "orte", "prte",
                                            "hydra_", "slurmstepd", "palsd"};
    char path[64], name[64];
    snprintf(path, sizeof path, "/proc/%ld/comm", (long)getppid());
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool known = fgets(name, sizeof name, file) != NULL;
    fclose(file);
    for (size_t i = 0; known && i < sizeof launchers / sizeof launchers[0]; i++)
        if (strncmp(name, launchers[i], strlen(launchers[i])) == 0)
            return true;
    return false;
}

bool launcher_made_copy(void) {
    const char *rank = rank_variable();
    return rank && strcmp(rank, "0") != 0 && !getenv("EMRIBANK_EVERY_RANK") && parent_is_launcher();
}
