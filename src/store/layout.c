#include "store/layout.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

size_t value_bytes(value_type type) {
    static const size_t bytes[] = {
        [VALUE_FLOAT64] = 8, [VALUE_FLOAT32] = 4,  [VALUE_INT64] = 8, [VALUE_UINT64] = 8,
        [VALUE_UINT8] = 1,   [VALUE_COMPLEX] = 16, [VALUE_TEXT] = 1};
    return bytes[type];
}

size_t column_cell_bytes(const layout_column *column) {
    return value_bytes(column->type) * (column->width ? column->width : 1);
}

size_t layout_item_bytes(const layout_item *item) {
    return item->count * (item->type == VALUE_TEXT ? item->text_bytes : value_bytes(item->type));
}

size_t layout_row_bytes(const file_layout *layout) {
    size_t bytes = sizeof(uint64_t);
    for (size_t i = 0; i < layout->column_count; i++)
        bytes += column_cell_bytes(&layout->columns[i]);
    return bytes;
}

void layout_start(file_layout *layout, const char *kind, uint64_t rows) {
    *layout = (file_layout){.rows = rows};
    layout_set_integer(layout, "format_version", FORMAT_VERSION);
    layout_set_text(layout, "kind", kind);
    layout_set_note(layout, "version", emribank_version());
    layout_set_note(layout, "commit", program_commit);
}

static void free_item(layout_item *item) {
    free(item->name);
    free(item->units);
    free(item->values);
}

void layout_free(file_layout *layout) {
    for (size_t i = 0; i < layout->column_count; i++) {
        free(layout->columns[i].name);
        free(layout->columns[i].units);
    }
    for (size_t i = 0; i < layout->item_count; i++)
        free_item(&layout->items[i]);
    free(layout->columns);
    free(layout->items);
    *layout = (file_layout){0};
}

size_t layout_add_column(file_layout *layout, const char *name, value_type type, size_t width,
                         const char *units) {
    size_t index = layout->column_count;
    layout_column column = {strdup(name), strdup(units ? units : ""), type, width};
    layout_column *columns = realloc(layout->columns, (index + 1) * sizeof *columns);
    if (columns)
        layout->columns = columns;
    if (columns && column.name && column.units) {
        columns[layout->column_count++] = column;
    } else {
        free(column.name);
        free(column.units);
        layout->out_of_memory = true;
    }
    return index;
}

void layout_remove(file_layout *layout, const char *name) {
    const layout_item *found = layout_find(layout, name);
    if (!found)
        return;
    size_t index = (size_t)(found - layout->items);
    free_item(&layout->items[index]);
    layout->item_count--;
    memmove(&layout->items[index], &layout->items[index + 1],
            (layout->item_count - index) * sizeof *layout->items);
}

/* Items are kept sorted by name, so that a file does not depend on the order of the calls. */
static bool insert_item(file_layout *layout, const layout_item *item) {
    layout_remove(layout, item->name);
    layout_item *items = realloc(layout->items, (layout->item_count + 1) * sizeof *items);
    if (!items)
        return false;
    size_t index = layout->item_count++;
    for (; index > 0 && strcmp(items[index - 1].name, item->name) > 0; index--)
        items[index] = items[index - 1];
    items[index] = *item;
    layout->items = items;
    return true;
}

void layout_set_item(file_layout *layout, const layout_item *item) {
    size_t bytes = layout_item_bytes(item);
    layout_item copy = *item;
    copy.name = strdup(item->name);
    copy.units = item->units ? strdup(item->units) : NULL;
    copy.values = malloc(bytes + 1);
    if (copy.values && bytes)
        memcpy(copy.values, item->values, bytes);
    if (!copy.name || !copy.values || (item->units && !copy.units) || !insert_item(layout, &copy)) {
        free_item(&copy);
        layout->out_of_memory = true;
    }
}

void layout_copy(file_layout *copy, const file_layout *layout) {
    *copy = (file_layout){.rows = layout->rows, .out_of_memory = layout->out_of_memory};
    for (size_t i = 0; i < layout->column_count; i++) {
        const layout_column *column = &layout->columns[i];
        layout_add_column(copy, column->name, column->type, column->width, column->units);
    }
    for (size_t i = 0; i < layout->item_count; i++)
        layout_set_item(copy, &layout->items[i]);
}

static layout_item list_item(const char *name, value_type type, const void *values, size_t count) {
    return (layout_item){
        .name = (char *)name, .type = type, .count = count, .values = (void *)values};
}

static void set_scalar(file_layout *layout, const char *name, value_type type, const void *value,
                       bool is_note) {
    layout_item item = list_item(name, type, value, 1);
    item.is_scalar = true;
    item.is_note = is_note;
    item.text_bytes = type == VALUE_TEXT ? strlen(value) + 1 : 0;
    layout_set_item(layout, &item);
}

void layout_set_text(file_layout *layout, const char *name, const char *text) {
    set_scalar(layout, name, VALUE_TEXT, text, false);
}

void layout_set_note(file_layout *layout, const char *name, const char *text) {
    set_scalar(layout, name, VALUE_TEXT, text, true);
}

void layout_set_number(file_layout *layout, const char *name, double value) {
    set_scalar(layout, name, VALUE_FLOAT64, &value, false);
}

void layout_set_integer(file_layout *layout, const char *name, int64_t value) {
    set_scalar(layout, name, VALUE_INT64, &value, false);
}

void layout_set_hash(file_layout *layout, const char *name, uint64_t value) {
    set_scalar(layout, name, VALUE_UINT64, &value, false);
}

void layout_set_numbers(file_layout *layout, const char *name, const double *values, size_t count) {
    layout_item item = list_item(name, VALUE_FLOAT64, values, count);
    layout_set_item(layout, &item);
}

void layout_set_integers(file_layout *layout, const char *name, const int64_t *values,
                         size_t count) {
    layout_item item = list_item(name, VALUE_INT64, values, count);
    layout_set_item(layout, &item);
}

void layout_add_array(file_layout *layout, const char *name, const double *values, size_t count,
                      const char *units) {
    layout_item item = list_item(name, VALUE_FLOAT64, values, count);
    item.units = (char *)(units ? units : "");
    layout_set_item(layout, &item);
}

void layout_set_texts(file_layout *layout, const char *name, const char *const *texts,
                      size_t count) {
    size_t bytes = 1;
    for (size_t i = 0; i < count; i++)
        if (strlen(texts[i]) >= bytes)
            bytes = strlen(texts[i]) + 1;
    char *packed = calloc(count + 1, bytes);
    if (!packed) {
        layout->out_of_memory = true;
        return;
    }
    for (size_t i = 0; i < count; i++)
        memcpy(packed + i * bytes, texts[i], strlen(texts[i]) + 1);
    layout_item item = list_item(name, VALUE_TEXT, packed, count);
    item.text_bytes = bytes;
    layout_set_item(layout, &item);
    free(packed);
}

const layout_item *layout_find(const file_layout *layout, const char *name) {
    for (size_t i = 0; i < layout->item_count; i++)
        if (strcmp(layout->items[i].name, name) == 0)
            return &layout->items[i];
    return NULL;
}

static const void *find_scalar(const file_layout *layout, const char *name, value_type type) {
    const layout_item *item = layout_find(layout, name);
    return item && item->type == type && item->count == 1 ? item->values : NULL;
}

static bool copy_scalar(const file_layout *layout, const char *name, value_type type, void *value) {
    const void *found = find_scalar(layout, name, type);
    if (found)
        memcpy(value, found, value_bytes(type));
    return found != NULL;
}

const char *layout_text(const file_layout *layout, const char *name) {
    return find_scalar(layout, name, VALUE_TEXT);
}

bool layout_number(const file_layout *layout, const char *name, double *value) {
    return copy_scalar(layout, name, VALUE_FLOAT64, value);
}

bool layout_integer(const file_layout *layout, const char *name, int64_t *value) {
    return copy_scalar(layout, name, VALUE_INT64, value);
}

bool layout_hash(const file_layout *layout, const char *name, uint64_t *value) {
    return copy_scalar(layout, name, VALUE_UINT64, value);
}

int layout_column_index(const file_layout *layout, const char *name) {
    for (size_t i = 0; i < layout->column_count; i++)
        if (strcmp(layout->columns[i].name, name) == 0)
            return (int)i;
    return -1;
}

static uint64_t hash_entry(uint64_t hash, const char *name, const void *data, size_t bytes) {
    return XXH3_64bits_withSeed(data, bytes, XXH3_64bits_withSeed(name, strlen(name), hash));
}

uint64_t layout_identity(const file_layout *layout) {
    uint64_t hash = layout->rows;
    /* A layout that was read from a file no longer knows its notes, but carries the result. */
    if (layout_hash(layout, "identity", &hash))
        return hash;
    for (size_t i = 0; i < layout->column_count; i++) {
        const layout_column *column = &layout->columns[i];
        uint64_t form[] = {column->type, column->width};
        hash = hash_entry(hash, column->name, form, sizeof form);
    }
    for (size_t i = 0; i < layout->item_count; i++) {
        const layout_item *item = &layout->items[i];
        if (!item->is_note)
            hash = hash_entry(hash, item->name, item->values, layout_item_bytes(item));
    }
    return hash;
}
