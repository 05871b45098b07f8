#include "parallel/team.h"

#include "job/bounds.h"
#include "parallel/launcher.h"
#include "store/hdf.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    bool started;
    int rank, size;
} team = {false, 0, 1};

static char session_folder[MAX_PATH_BYTES];

/* A lone process needs no daemon and no network. */
static void prefer_isolation(void) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    /* All such processes of a user would share one folder, which the first to end removes. */
    const char *base = getenv("TMPDIR");
    snprintf(session_folder, sizeof session_folder, "%s/emribank-XXXXXX",
             base && base[0] ? base : "/tmp");
    if (mkdtemp(session_folder))
        setenv("OMPI_MCA_orte_top_session_dir", session_folder, 0);
    else
        session_folder[0] = 0;
}

/* Defaults for Open MPI, which the user's own environment overrides. */
static void prefer_settings(void) {
    /* Every rank writes long runs of rows, so gathering them first gains nothing, and the other
     * strategies report success on a full disk. */
    setenv("OMPI_MCA_fcoll", "individual", 0);
    /* Sieving writes back the rows between a rank's own, which are another rank's. */
    setenv("OMPI_MCA_fbtl_posix_write_datasieving", "0", 0);
    /* The usual shared file pointer takes a semaphore that every file of the same name on the node
     * shares, and that a kill can leave locked. */
    setenv("OMPI_MCA_sharedfp_lockedfile_priority", "100", 0);
    /* On one node, looking for a fast network is most of the time that starting takes. */
    if (launcher_uses_one_node())
        setenv("OMPI_MCA_pml", "ob1", 0);
    if (!launcher_present())
        prefer_isolation();
}

emribank_status team_start(emribank_error *error) {
    prefer_settings();
    hdf_start();
    /* The C library syncs files in a thread of its own, which never calls MPI. */
    int provided;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return FAIL(error, EMRIBANK_FAILED, "MPI did not start");
    team.started = true;
    team_check(MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN));
    team_check(MPI_Comm_rank(MPI_COMM_WORLD, &team.rank));
    team_check(MPI_Comm_size(MPI_COMM_WORLD, &team.size));
    return EMRIBANK_OK;
}

void team_end(void) {
    if (!team.started)
        return;
    /* A launcher kills every rank once one has failed, so none leaves before the root has spoken.
     */
    team_check(MPI_Barrier(MPI_COMM_WORLD));
    team_check(MPI_Finalize());
    if (session_folder[0])
        rmdir(session_folder);
    team.started = false;
}

int team_rank(void) {
    return team.rank;
}

int team_size(void) {
    return team.size;
}

bool team_is_root(void) {
    return team.rank == 0;
}

void team_check(int mpi_result) {
    if (mpi_result == MPI_SUCCESS)
        return;
    char cause[MPI_MAX_ERROR_STRING];
    int length;
    bool known = MPI_Error_string(mpi_result, cause, &length) == MPI_SUCCESS;
    fprintf(stderr, "emribank: MPI failed on rank %d: %s\n", team.rank, known ? cause : "no cause");
    MPI_Abort(MPI_COMM_WORLD, 1);
    exit(1);
}

static void reduce(void *values, size_t count, MPI_Datatype type, MPI_Op operation) {
    enum { STEP = 1 << 20, VALUE_BYTES = 8 };
    for (size_t done = 0; team.size > 1 && done < count; done += STEP)
        team_check(MPI_Allreduce(MPI_IN_PLACE, (char *)values + VALUE_BYTES * done,
                                 (int)(count - done < STEP ? count - done : STEP), type, operation,
                                 MPI_COMM_WORLD));
}

void team_sum(uint64_t *values, size_t count) {
    reduce(values, count, MPI_UINT64_T, MPI_SUM);
}

uint64_t team_sum_hashes(uint64_t hash) {
    /* MPI does not say what a sum that overflows gives, so the halves are added apart. */
    uint64_t halves[] = {hash >> 32, hash & UINT32_MAX};
    team_sum(halves, 2);
    return (halves[0] << 32) + halves[1];
}

void team_least(uint64_t *values, size_t count) {
    /* Some MPI libraries compare unsigned numbers as signed, so these are shifted to be so. */
    const uint64_t sign = UINT64_C(1) << 63;
    for (size_t i = 0; i < count; i++)
        values[i] ^= sign;
    reduce(values, count, MPI_INT64_T, MPI_MIN);
    for (size_t i = 0; i < count; i++)
        values[i] ^= sign;
}

void team_union(uint64_t *bits, size_t words) {
    reduce(bits, words, MPI_UINT64_T, MPI_BOR);
}

void team_greatest(double *values, size_t count) {
    reduce(values, count, MPI_DOUBLE, MPI_MAX);
}

bool team_any(bool value) {
    uint64_t count = value;
    team_sum(&count, 1);
    return count > 0;
}

static void broadcast_from(int sender, void *data, size_t bytes) {
    enum { STEP = 1 << 30 };
    for (size_t done = 0; team.size > 1 && done < bytes; done += STEP)
        team_check(MPI_Bcast((char *)data + done, (int)(bytes - done < STEP ? bytes - done : STEP),
                             MPI_BYTE, sender, MPI_COMM_WORLD));
}

void team_broadcast(void *data, size_t bytes) {
    broadcast_from(0, data, bytes);
}

void team_gather(const void *mine, size_t bytes, void *all) {
    if (team.size == 1)
        memcpy(all, mine, bytes);
    else
        team_check(bytes > INT_MAX ? MPI_ERR_COUNT
                                   : MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes,
                                                   MPI_BYTE, MPI_COMM_WORLD));
}

emribank_status team_agree(emribank_status status, emribank_error *error) {
    uint64_t failed = status == EMRIBANK_OK ? UINT64_MAX : (uint64_t)team.rank;
    team_least(&failed, 1);
    if (failed == UINT64_MAX)
        return EMRIBANK_OK;
    emribank_error shared = {status, ""};
    if (error && failed == (uint64_t)team.rank) {
        /* Bad input is the same wherever it is found, but other failures may be one node's. */
        if (failed > 0 && status != EMRIBANK_INVALID)
            error_set(&shared, status, "%s (on rank %d)", error->message, team.rank);
        else
            error_set(&shared, status, "%s", error->message);
    }
    broadcast_from((int)failed, &shared, sizeof shared);
    if (error)
        *error = shared;
    return shared.status;
}

emribank_status team_broadcast_text(char **text, emribank_error *error) {
    uint64_t bytes = team_is_root() ? strlen(*text) + 1 : 1;
    team_broadcast(&bytes, sizeof bytes);
    if (!team_is_root())
        *text = malloc(bytes);
    TRY_ALL(*text ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    team_broadcast(*text, bytes);
    return EMRIBANK_OK;
}

uint64_t share_start(uint64_t total, uint64_t index, uint64_t parts) {
    uint64_t longer = total % parts;
    return index * (total / parts) + (index < longer ? index : longer);
}
