#include "store/items.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { NAME_BYTES = 1024 };
#define MAX_ATTRIBUTE_BYTES ((size_t)64 << 20)

static bool write_array(hid_t file, const layout_item *item) {
    layout_column column = {item->name, item->units, item->type, 0};
    scoped_id dataset = hdf_create_column(file, &column, item->count);
    return hdf_write(dataset, &column, 0, item->count, item->values) &&
           hdf_write_checksum(dataset, XXH3_64bits(item->values, layout_item_bytes(item)));
}

static bool write_attribute(hid_t file, const layout_item *item) {
    const char *slash = strrchr(item->name, '/');
    if (!slash)
        return hdf_write_attribute(file, item->name, item);
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)(slash - item->name), item->name);
    scoped_id object = hdf_create_group(file, name);
    return hdf_write_attribute(object, slash + 1, item);
}

/* Writes the attribute `arrays`, by which a reader finds them. */
static bool list_arrays(hid_t file, const file_layout *layout) {
    const char **names = calloc(layout->item_count + 1, sizeof *names);
    if (!names)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < layout->item_count; i++)
        if (layout->items[i].units)
            names[count++] = layout->items[i].name;
    file_layout list = {0};
    layout_set_texts(&list, "arrays", names, count);
    bool ok = count == 0 || (!list.out_of_memory && write_attribute(file, &list.items[0]));
    layout_free(&list);
    free(names);
    return ok;
}

emribank_status items_write(hid_t file, const char *path, const file_layout *layout,
                            emribank_error *error) {
    if (layout->out_of_memory)
        return FAIL_NO_MEMORY(error);
    /* In the order of their names, an array comes before its attributes. */
    for (size_t i = 0; i < layout->item_count; i++) {
        const layout_item *item = &layout->items[i];
        if (!(item->units ? write_array(file, item) : write_attribute(file, item)))
            return FAIL_WRITING(error, path);
    }
    return list_arrays(file, layout) ? EMRIBANK_OK : FAIL_WRITING(error, path);
}

static char *attribute_name(const char *object, const char *name, char joined[NAME_BYTES]) {
    snprintf(joined, NAME_BYTES, "%s%s%s", object, object[0] ? "/" : "", name);
    return joined;
}

/* Reads an attribute into `item`, with a zero at the end of every string. */
static bool read_values(hid_t attribute, layout_item *item) {
    if (item->type == VALUE_TEXT)
        item->text_bytes++;
    item->values = calloc(layout_item_bytes(item) + 1, 1);
    scoped_id type = hdf_type(item->type, item->text_bytes);
    if (!item->values || H5Aread(attribute, type, item->values) < 0)
        return false;
    if (item->type != VALUE_TEXT)
        return true;
    char *texts = item->values;
    size_t stored = item->text_bytes - 1;
    for (size_t i = 0; i < item->count; i++)
        if (texts[i * item->text_bytes + stored - 1] != 0)
            return true;
    /* They had their zeros, and keep their stored size so that a copy is exact. */
    for (size_t i = 1; i < item->count; i++)
        memmove(texts + i * stored, texts + i * item->text_bytes, stored);
    item->text_bytes = stored;
    return true;
}

typedef struct {
    const char *object;
    file_layout *layout;
} attribute_visit;

static herr_t read_attribute(hid_t object, const char *name, const H5A_info_t *info, void *data) {
    const attribute_visit *visit = data;
    scoped_id attribute = H5Aopen(object, name, H5P_DEFAULT);
    scoped_id type = H5Aget_type(attribute);
    scoped_id space = H5Aget_space(attribute);
    int rank = H5Sget_simple_extent_ndims(space);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    if (type < 0 || rank < 0 || count < 0)
        return -1;
    char joined[NAME_BYTES];
    layout_item item = {.name = attribute_name(visit->object, name, joined),
                        .is_scalar = rank == 0 && count == 1,
                        .count = (size_t)count};
    if (rank > 1 || info->data_size > MAX_ATTRIBUTE_BYTES ||
        !hdf_classify(type, &item.type, &item.text_bytes))
        return 0;
    bool ok = read_values(attribute, &item);
    if (ok)
        layout_set_item(visit->layout, &item);
    free(item.values);
    return ok ? 0 : -1;
}

emribank_status items_read_attributes(hid_t file, const char *path, const char *object,
                                      file_layout *layout, emribank_error *error) {
    attribute_visit visit = {object, layout};
    scoped_id id = H5Oopen(file, object[0] ? object : "/", H5P_DEFAULT);
    /* For any other order HDF5 builds a table, and crashes if it meets damage while doing so. */
    if (H5Aiterate2(id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_attribute, &visit) < 0)
        return FAIL_DAMAGED(error, path);
    return layout->out_of_memory ? FAIL_NO_MEMORY(error) : EMRIBANK_OK;
}

typedef struct {
    const char *path;
    file_layout *layout;
    emribank_error *error;
    emribank_status status;
} object_visit;

static herr_t read_object(hid_t file, const char *name, const H5L_info_t *link, void *data) {
    object_visit *visit = data;
    if (link->type == H5L_TYPE_HARD)
        visit->status = items_read_attributes(file, visit->path, name, visit->layout, visit->error);
    return visit->status != EMRIBANK_OK;
}

emribank_status items_read_objects(hid_t file, const char *path, file_layout *layout,
                                   emribank_error *error) {
    object_visit visit = {path, layout, error, EMRIBANK_OK};
    if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, read_object, &visit) < 0)
        return FAIL_DAMAGED(error, path);
    return visit.status;
}

char *items_take_text(file_layout *layout, const char *object, const char *name) {
    char joined[NAME_BYTES];
    const char *text = layout_text(layout, attribute_name(object, name, joined));
    char *copy = strdup(text ? text : "");
    layout_remove(layout, joined);
    return copy;
}

bool items_take_hash(file_layout *layout, const char *object, const char *name, uint64_t *value) {
    char joined[NAME_BYTES];
    bool found = layout_hash(layout, attribute_name(object, name, joined), value);
    layout_remove(layout, joined);
    return found;
}
