#include "parallel/collective.h"

#include "parallel/report.h"
#include "parallel/team.h"
#include "store/partial.h"
#include "store/syncer.h"
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* A whole team syncs at most twenty times a second, but each rank often enough to bound the work
 * that is lost if its node goes down. */
static double sync_interval_s(void) {
    return fmin(0.05 * team_size(), 30);
}

struct collective_file {
    const output_file *output;
    const file_layout *layout;
    file_syncer syncer; /* MPI can sync only by waiting */
    double next_sync_s;
    hid_t id, transfer;
    size_t dataset_count;
    hid_t datasets[]; /* the columns, then the checksums */
};

/* Whether a write of this rank's has failed since this was last cleared, and errno just after it.
 */
static struct {
    bool failed;
    int system_error;
} hidden;

/* HDF5 follows this call with another collective one, which a rank whose write has failed skips,
 * and the others then wait for ever. So MPI's profiling interface is used to keep the failure from
 * HDF5 until all ranks can agree on it. */
__attribute__((visibility("default"))) int MPI_File_write_at_all(MPI_File fh, MPI_Offset offset,
                                                                 const void *buf, int count,
                                                                 MPI_Datatype datatype,
                                                                 MPI_Status *status) {
    MPI_Count size, written;
    MPI_Status own;
    team_check(MPI_Type_size_x(datatype, &size));
    errno = 0;
    bool ok = PMPI_File_write_at_all(fh, offset, buf, count, datatype, &own) == MPI_SUCCESS;
    int system_error = errno;
    if (ok && size * count > 0)
        ok = MPI_Get_elements_x(&own, MPI_BYTE, &written) == MPI_SUCCESS && written == size * count;
    if (!ok && !hidden.failed) {
        hidden.failed = true;
        hidden.system_error = system_error;
    }
    return status == MPI_STATUS_IGNORE ? MPI_SUCCESS
                                       : MPI_Status_set_elements_x(status, MPI_BYTE, size * count);
}

static const layout_column *column_at(const file_layout *layout, size_t index) {
    return index < layout->column_count ? &layout->columns[index] : &checksum_column;
}

bool disk_is_full(const output_file *output) {
    enum { SLACK_BYTES = 1 << 20 };
    return output_check_room(output, SLACK_BYTES, NULL) != EMRIBANK_OK;
}

/* MPI's own account of a failed write seldom names the cause. */
static emribank_status explain(const collective_file *file, int system_error,
                               emribank_error *error) {
    if (system_error != EDQUOT && system_error != EFBIG && disk_is_full(file->output))
        system_error = ENOSPC;
    bool known = system_error == ENOSPC || system_error == EDQUOT || system_error == EFBIG ||
                 system_error == EIO;
    return FAIL(error, EMRIBANK_FAILED, "cannot write %s: %s", file->output->partial,
                known           ? strerror(system_error)
                : hidden.failed ? "MPI reports a failed write"
                                : hdf_cause());
}

static bool open_datasets(collective_file *file) {
    file->transfer = H5Pcreate(H5P_DATASET_XFER);
    bool ok = H5Pset_dxpl_mpio(file->transfer, H5FD_MPIO_COLLECTIVE) >= 0;
    for (size_t i = 0; i <= file->layout->column_count; i++) {
        hid_t dataset = H5Dopen2(file->id, column_at(file->layout, i)->name, H5P_DEFAULT);
        file->datasets[file->dataset_count++] = dataset;
        ok = ok && dataset >= 0;
    }
    return ok;
}

/* Open MPI hangs in opening a file if the root cannot write a small one beside it. */
static emribank_status probe_room(const output_file *output, emribank_error *error) {
    static const char page[4096];
    char path[OUTPUT_PATH_BYTES + 8];
    snprintf(path, sizeof path, "%s.new", output->partial);
    int probe = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    bool ok = probe >= 0 && write(probe, page, sizeof page) == sizeof page;
    ok = probe >= 0 && close(probe) == 0 && ok;
    emribank_status status = ok ? EMRIBANK_OK : FAIL_SYSTEM(error, "cannot write", output->partial);
    unlink(path);
    return status;
}

static hid_t open_with_mpi(const char *path) {
    /* With either of these, ROMIO hangs when one rank alone meets an error. */
    MPI_Info hints;
    team_check(MPI_Info_create(&hints));
    team_check(MPI_Info_set(hints, "romio_cb_write", "disable"));
    team_check(MPI_Info_set(hints, "romio_ds_write", "disable"));
    scoped_id access = hdf_access();
    hid_t id = H5Pset_fapl_mpio(access, MPI_COMM_WORLD, hints) >= 0 &&
                       H5Pset_all_coll_metadata_ops(access, true) >= 0
                   ? H5Fopen(path, H5F_ACC_RDWR, access)
                   : H5I_INVALID_HID;
    team_check(MPI_Info_free(&hints));
    return id;
}

emribank_status collective_open(const output_file *output, const file_layout *layout,
                                collective_file **result, emribank_error *error) {
    collective_file *file = malloc(sizeof *file + (layout->column_count + 1) * sizeof(hid_t));
    *result = NULL;
    if (team_any(!file) || !file) {
        free(file);
        return FAIL_NO_MEMORY(error);
    }
    *file = (collective_file){
        .output = output, .layout = layout, .id = H5I_INVALID_HID, .transfer = H5I_INVALID_HID};
    file->next_sync_s = clock_seconds() + sync_interval_s();
    *result = file;
    file->syncer.descriptor = open(output->partial, O_WRONLY | O_CLOEXEC);
    TRY_ALL(file->syncer.descriptor >= 0
                ? EMRIBANK_OK
                : FAIL(error, EMRIBANK_FAILED,
                       "cannot open %s: %s; the output must be on a disk that all nodes share",
                       output->partial, strerror(errno)),
            error);
    TRY_ROOT(probe_room(output, error), error);
    file->id = open_with_mpi(output->partial);
    TRY_ALL(file->id >= 0 ? EMRIBANK_OK : explain(file, errno, error), error);
    return team_agree(open_datasets(file) ? EMRIBANK_OK : explain(file, 0, error), error);
}

static bool write_column(const collective_file *file, size_t index, const row_range *ranges,
                         const row_batch *rows) {
    scoped_id space = H5Dget_space(file->datasets[index]);
    bool selected = true;
    for (uint64_t left = rows->count; left > 0; ranges++) {
        uint64_t count = left < ranges->count ? left : ranges->count;
        selected = selected && hdf_select(space, ranges->first, count);
        left -= count;
    }
    const void *values = index < file->layout->column_count ? rows->column[index] : rows->checksum;
    return hdf_write_selected(file->datasets[index], column_at(file->layout, index), space,
                              selected ? rows->count : 0, file->transfer, values) &&
           selected;
}

static emribank_status sync_status(const collective_file *file, int cause, emribank_error *error) {
    errno = cause;
    return cause ? FAIL_SYSTEM(error, "cannot write", file->output->partial) : EMRIBANK_OK;
}

static emribank_status sync_if_due(collective_file *file, emribank_error *error) {
    if (clock_seconds() < file->next_sync_s)
        return EMRIBANK_OK;
    file->next_sync_s = clock_seconds() + sync_interval_s();
    return sync_status(file, syncer_start(&file->syncer), error);
}

emribank_status collective_write(collective_file *file, const row_range *ranges,
                                 const row_batch *rows, emribank_error *error) {
    emribank_status status = EMRIBANK_OK;
    /* A rank that has failed still makes every call, or the others would wait for it. */
    for (size_t i = 0; i < file->dataset_count; i++) {
        errno = 0;
        if (!write_column(file, i, ranges, rows) && status == EMRIBANK_OK)
            status = explain(file, errno, error);
    }
    if (hidden.failed)
        status = explain(file, hidden.system_error, error);
    hidden.failed = false;
    return team_agree(status == EMRIBANK_OK ? sync_if_due(file, error) : status, error);
}

emribank_status collective_sync(collective_file *file, emribank_error *error) {
    return team_agree(sync_status(file, syncer_finish(&file->syncer), error), error);
}

emribank_status collective_close(collective_file *file, emribank_error *error) {
    if (!file)
        return EMRIBANK_OK;
    for (size_t i = 0; i < file->dataset_count; i++)
        hdf_release(&file->datasets[i]);
    hdf_release(&file->transfer);
    bool everywhere = !team_any(file->id < 0);
    bool ok = !everywhere || H5Fclose(file->id) >= 0;
    /* A sync can be left running only by a run that has already failed. */
    syncer_wait(&file->syncer);
    if (file->syncer.descriptor >= 0 && close(file->syncer.descriptor) != 0)
        ok = false;
    emribank_status status = ok ? EMRIBANK_OK : explain(file, errno, error);
    free(file);
    return team_agree(status, error);
}
