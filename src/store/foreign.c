#include "store/foreign.h"

#include "store/hdf.h"
#include <stdlib.h>
#include <string.h>

struct foreign_file {
    hid_t id;
    bool is_ours;
    char path[];
};

static herr_t count_our_names(hid_t object, const char *name, const H5A_info_t *info, void *count) {
    (void)object, (void)info;
    *(int *)count += strcmp(name, "format_version") == 0 || strcmp(name, "kind") == 0;
    return 0;
}

emribank_status foreign_open(const char *path, foreign_file **file, emribank_error *error) {
    hid_t id;
    *file = NULL;
    TRY(hdf_open(path, &id, error));
    /* HDF5 reports a damaged header only once, and then shows the part that it could read. */
    int count = 0;
    if (H5Aiterate2(id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, count_our_names, &count) < 0) {
        emribank_status status = FAIL_DAMAGED(error, path);
        hdf_release(&id);
        return status;
    }
    *file = malloc(sizeof **file + strlen(path) + 1);
    if (!*file) {
        hdf_release(&id);
        return FAIL_NO_MEMORY(error);
    }
    (*file)->id = id;
    (*file)->is_ours = count == 2;
    memcpy((*file)->path, path, strlen(path) + 1);
    return EMRIBANK_OK;
}

void foreign_close(foreign_file *file) {
    if (file)
        hdf_release(&file->id);
    free(file);
}

bool foreign_is_ours(const foreign_file *file) {
    return file->is_ours;
}

bool foreign_has(const foreign_file *file, const char *dataset) {
    scoped_id id = H5Dopen2(file->id, dataset, H5P_DEFAULT);
    return id >= 0;
}

static bool is_real(hid_t type) {
    H5T_class_t class = H5Tget_class(type);
    return class == H5T_FLOAT || class == H5T_INTEGER;
}

emribank_status foreign_length(const foreign_file *file, const char *dataset, uint64_t *length,
                               emribank_error *error) {
    scoped_id id = H5Dopen2(file->id, dataset, H5P_DEFAULT);
    if (id < 0)
        return FAIL(error, EMRIBANK_INVALID, "%s has no readable dataset %s", file->path, dataset);
    scoped_id type = H5Dget_type(id);
    scoped_id space = H5Dget_space(id);
    hsize_t extent[H5S_MAX_RANK];
    if (!is_real(type) || H5Sget_simple_extent_dims(space, extent, NULL) != 1)
        return FAIL(error, EMRIBANK_INVALID, "%s: %s is not one column of real numbers", file->path,
                    dataset);
    *length = extent[0];
    return EMRIBANK_OK;
}

emribank_status foreign_read(const foreign_file *file, const char *dataset, uint64_t first,
                             size_t count, double *values, emribank_error *error) {
    scoped_id id = H5Dopen2(file->id, dataset, H5P_DEFAULT);
    if (!hdf_read(id, &(layout_column){.type = VALUE_FLOAT64}, first, count, values))
        return FAIL(error, EMRIBANK_INVALID, "cannot read %s in %s: %s", dataset, file->path,
                    hdf_cause());
    return EMRIBANK_OK;
}

bool foreign_number(const foreign_file *file, const char *object, const char *attribute,
                    double *value) {
    scoped_id id = H5Aopen_by_name(file->id, object, attribute, H5P_DEFAULT, H5P_DEFAULT);
    scoped_id type = H5Aget_type(id);
    scoped_id space = H5Aget_space(id);
    return is_real(type) && H5Sget_simple_extent_npoints(space) == 1 &&
           H5Aread(id, H5T_NATIVE_DOUBLE, value) >= 0;
}
