#include "store/hdf.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_HEADER_ATTRIBUTES = 1000 };

static char cause[256];

static void describe_cause(const char *description) {
    static const char system_message[] = "error message = '";
    const char *quoted = strstr(description, system_message);
    if (quoted) {
        quoted += sizeof system_message - 1;
        snprintf(cause, sizeof cause, "%.*s", (int)strcspn(quoted, "'"), quoted);
    } else if (strstr(description, "truncated file")) {
        snprintf(cause, sizeof cause, "it is truncated, as by a copy that did not finish");
    } else if (strstr(description, "metadata checksum")) {
        snprintf(cause, sizeof cause, "its metadata do not match their checksum");
    } else {
        snprintf(cause, sizeof cause, "%.*s", (int)strcspn(description, "\n"), description);
    }
}

/* Keeps the innermost error, unless it only says that an earlier call left an invalid identifier.
 */
static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *unused) {
    (void)unused;
    if (depth == 0 && entry->desc && !(cause[0] && entry->maj_num == H5E_ARGS))
        describe_cause(entry->desc);
    return 0;
}

static herr_t record_failure(hid_t stack, void *unused) {
    return H5Ewalk2(stack, H5E_WALK_UPWARD, keep_innermost, unused);
}

const char *hdf_cause(void) {
    return cause[0] ? cause : "its structure is not as it was written";
}

void hdf_start(void) {
    static bool started;
    if (started)
        return;
    started = true;
    /* Many cluster file systems have no locks, and store/output.c keeps writers apart. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    /* HDF5's own clean-up crashes or loops after a file that failed to open or to close. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, record_failure, NULL);
}

void hdf_release(const hid_t *id) {
    if (*id >= 0)
        H5Idec_ref(*id);
}

hid_t hdf_access(void) {
    enum { ALIGNED_FROM = 1 << 16, PAGE = 4096 };
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0 &&
        H5Pset_alignment(access, ALIGNED_FROM, PAGE) >= 0 && H5Pset_sieve_buf_size(access, 0) >= 0)
        return access;
    hdf_release(&access);
    return H5I_INVALID_HID;
}

emribank_status hdf_open(const char *path, hid_t *file, emribank_error *error) {
    hdf_start();
    cause[0] = 0;
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return FAIL(error, EMRIBANK_INVALID, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, EMRIBANK_INVALID, "%s is not a regular file", path);
    if (status.st_size == 0)
        return FAIL(error, EMRIBANK_INVALID, "%s is empty", path);
    if (H5Fis_hdf5(path) <= 0)
        return FAIL(error, EMRIBANK_INVALID, "%s is not an HDF5 file, or its start is damaged",
                    path);
    scoped_id properties = H5Pcreate(H5P_FILE_ACCESS);
    *file = H5Pset_sieve_buf_size(properties, 0) >= 0 ? H5Fopen(path, H5F_ACC_RDONLY, properties)
                                                      : H5I_INVALID_HID;
    return *file < 0 ? FAIL_DAMAGED(error, path) : EMRIBANK_OK;
}

/* Without times in it, a file's bytes follow from its job. */
static hid_t timeless(hid_t class) {
    hid_t properties = H5Pcreate(class);
    if (H5Pset_obj_track_times(properties, false) >= 0)
        return properties;
    hdf_release(&properties);
    return H5I_INVALID_HID;
}

emribank_status hdf_create(const char *path, hid_t *file, emribank_error *error) {
    hdf_start();
    cause[0] = 0;
    /* A new inode is out of reach of any rank that outlived an earlier run. */
    if (unlink(path) != 0 && errno != ENOENT)
        return FAIL(error, EMRIBANK_FAILED, "cannot replace %s: %s", path, strerror(errno));
    scoped_id creation = timeless(H5P_FILE_CREATE);
    scoped_id properties = hdf_access();
    /* In the object's header long attributes have a checksum too, which in a heap they lack. */
    *file = H5Pset_attr_phase_change(creation, MOST_HEADER_ATTRIBUTES, 0) >= 0
                ? H5Fcreate(path, H5F_ACC_EXCL, creation, properties)
                : H5I_INVALID_HID;
    return *file < 0 ? FAIL_WRITING(error, path) : EMRIBANK_OK;
}

bool hdf_close(hid_t file) {
    /* Closing a file that cannot be flushed corrupts the library's state, so it is left open. */
    return H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 && H5Fclose(file) >= 0;
}

static hid_t number_type(value_type type) {
    switch (type) {
    case VALUE_FLOAT32:
        return H5T_NATIVE_FLOAT;
    case VALUE_INT64:
        return H5T_NATIVE_INT64;
    case VALUE_UINT64:
        return H5T_NATIVE_UINT64;
    case VALUE_UINT8:
        return H5T_NATIVE_UINT8;
    default:
        return H5T_NATIVE_DOUBLE;
    }
}

hid_t hdf_type(value_type type, size_t text_bytes) {
    hid_t id;
    bool ok;
    if (type == VALUE_TEXT) {
        id = H5Tcopy(H5T_C_S1);
        ok = H5Tset_size(id, text_bytes) >= 0 && H5Tset_strpad(id, H5T_STR_NULLPAD) >= 0;
    } else if (type == VALUE_COMPLEX) {
        id = H5Tcreate(H5T_COMPOUND, value_bytes(type));
        ok = H5Tinsert(id, "r", 0, H5T_NATIVE_DOUBLE) >= 0 &&
             H5Tinsert(id, "i", sizeof(double), H5T_NATIVE_DOUBLE) >= 0;
    } else {
        return H5Tcopy(number_type(type));
    }
    if (!ok)
        hdf_release(&id);
    return ok ? id : H5I_INVALID_HID;
}

bool hdf_classify(hid_t id, value_type *type, size_t *text_bytes) {
    *text_bytes = 0;
    if (H5Tget_class(id) == H5T_STRING) {
        *type = VALUE_TEXT;
        *text_bytes = H5Tget_size(id);
        return H5Tis_variable_str(id) == 0 && H5Tget_cset(id) == H5T_CSET_ASCII;
    }
    for (*type = VALUE_FLOAT64; *type < VALUE_TEXT; ++*type) {
        scoped_id ours = hdf_type(*type, 0);
        if (H5Tequal(id, ours) > 0)
            return true;
    }
    return false;
}

static bool create_parents(hid_t file, const char *name) {
    const char *slash = strrchr(name, '/');
    if (!slash)
        return true;
    char *parent = strndup(name, (size_t)(slash - name));
    scoped_id group = parent ? hdf_create_group(file, parent) : H5I_INVALID_HID;
    free(parent);
    return group >= 0;
}

hid_t hdf_create_group(hid_t file, const char *name) {
    if (!create_parents(file, name))
        return H5I_INVALID_HID;
    if (H5Lexists(file, name, H5P_DEFAULT) > 0)
        return H5Oopen(file, name, H5P_DEFAULT);
    scoped_id creation = timeless(H5P_GROUP_CREATE);
    return H5Gcreate2(file, name, H5P_DEFAULT, creation, H5P_DEFAULT);
}

static hid_t column_space(const layout_column *column, uint64_t length) {
    hsize_t extent[] = {length, column->width};
    return H5Screate_simple(column->width && column->type != VALUE_TEXT ? 2 : 1, extent, NULL);
}

hid_t hdf_create_column(hid_t file, const layout_column *column, uint64_t length) {
    scoped_id type = hdf_type(column->type, column->width);
    scoped_id space = column_space(column, length);
    scoped_id creation = timeless(H5P_DATASET_CREATE);
    if (!create_parents(file, column->name) ||
        H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY) < 0 ||
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER) < 0)
        return H5I_INVALID_HID;
    hid_t dataset = H5Dcreate2(file, column->name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    layout_item units = {.type = VALUE_TEXT,
                         .is_scalar = true,
                         .text_bytes = strlen(column->units) + 1,
                         .values = column->units};
    if (hdf_write_attribute(dataset, "units", &units))
        return dataset;
    hdf_release(&dataset);
    return H5I_INVALID_HID;
}

bool hdf_select(hid_t space, uint64_t first, uint64_t count) {
    hsize_t start[H5S_MAX_RANK] = {first}, block[H5S_MAX_RANK], once[] = {1, 1};
    int rank = H5Sget_simple_extent_dims(space, block, NULL);
    block[0] = count;
    H5S_seloper_t join =
        H5Sget_select_type(space) == H5S_SEL_HYPERSLABS ? H5S_SELECT_OR : H5S_SELECT_SET;
    return (rank == 1 || rank == 2) &&
           H5Sselect_hyperslab(space, join, start, NULL, once, block) >= 0;
}

bool hdf_write_selected(hid_t dataset, const layout_column *column, hid_t space, size_t count,
                        hid_t transfer, const void *values) {
    scoped_id type = hdf_type(column->type, column->width);
    scoped_id memory = column_space(column, count ? count : 1);
    if (count == 0 && (H5Sselect_none(memory) < 0 || H5Sselect_none(space) < 0))
        return false;
    return H5Dwrite(dataset, type, memory, space, transfer, values) >= 0;
}

bool hdf_write(hid_t dataset, const layout_column *column, uint64_t first, size_t count,
               const void *values) {
    scoped_id space = H5Dget_space(dataset);
    return count == 0 || (hdf_select(space, first, count) &&
                          hdf_write_selected(dataset, column, space, count, H5P_DEFAULT, values));
}

bool hdf_read(hid_t dataset, const layout_column *column, uint64_t first, size_t count,
              void *values) {
    scoped_id type = hdf_type(column->type, column->width);
    scoped_id memory = column_space(column, count);
    scoped_id space = H5Dget_space(dataset);
    return count == 0 || (hdf_select(space, first, count) &&
                          H5Dread(dataset, type, memory, space, H5P_DEFAULT, values) >= 0);
}

bool hdf_write_attribute(hid_t object, const char *name, const layout_item *item) {
    hsize_t count = item->count;
    scoped_id type = hdf_type(item->type, item->text_bytes);
    scoped_id space = item->is_scalar ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
    scoped_id attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return H5Awrite(attribute, type, item->values) >= 0;
}

bool hdf_write_checksum(hid_t dataset, uint64_t checksum) {
    layout_item item = {.type = VALUE_UINT64, .is_scalar = true, .values = &checksum};
    return hdf_write_attribute(dataset, "checksum", &item);
}
