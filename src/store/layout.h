/* What a file holds, apart from its rows: its kind, columns, attributes and small arrays.
 *
 * The functions that add to a layout copy their arguments and cannot fail on the spot. A failure is
 * remembered, and reported by whatever writes the file. */
#ifndef STORE_LAYOUT_H
#define STORE_LAYOUT_H

#include <emribank/base.h>
#include <stdbool.h>

#define FORMAT_VERSION 1

extern const char program_commit[];

typedef enum {
    VALUE_FLOAT64,
    VALUE_FLOAT32,
    VALUE_INT64,
    VALUE_UINT64,
    VALUE_UINT8,
    VALUE_COMPLEX, /* two float64, which h5py reads as complex128 */
    VALUE_TEXT     /* of a fixed length, padded with zeros */
} value_type;

/* A dataset with one cell a row. */
typedef struct {
    char *name; /* "mass1", or in a group, "inspiral/time" */
    char *units;
    value_type type;
    size_t width; /* 0 for a dataset [N], else [N][width]; for text, the bytes of each string */
} layout_column;

/* An attribute, or an array: a small dataset that is not a column. */
typedef struct {
    char *name;  /* an attribute "a/b" is the attribute b of the group or dataset a */
    char *units; /* NULL for an attribute */
    value_type type;
    bool is_scalar;
    bool is_note; /* no part of the identity */
    size_t count;
    size_t text_bytes; /* of each string, with its closing zero */
    void *values;
} layout_item;

/* Start one from {0} with layout_start. */
typedef struct {
    uint64_t rows;
    layout_column *columns;
    layout_item *items;
    size_t column_count, item_count;
    bool out_of_memory;
} file_layout;

/* `kind` is "bank", "dephase", "verify", "search", "waveform", "data" and so on. The format's
 * version and the program's version and commit are added too. */
void layout_start(file_layout *layout, const char *kind, uint64_t rows);
void layout_free(file_layout *layout);

/* Returns the column's index, counting from 0 in the order of the calls. */
size_t layout_add_column(file_layout *layout, const char *name, value_type type, size_t width,
                         const char *units);
void layout_add_array(file_layout *layout, const char *name, const double *values, size_t count,
                      const char *units);

/* Attributes. One of the same name is replaced. */
void layout_set_text(file_layout *layout, const char *name, const char *text);
void layout_set_number(file_layout *layout, const char *name, double value);
void layout_set_integer(file_layout *layout, const char *name, int64_t value);
void layout_set_hash(file_layout *layout, const char *name, uint64_t value);
void layout_set_texts(file_layout *layout, const char *name, const char *const *texts,
                      size_t count);
void layout_set_numbers(file_layout *layout, const char *name, const double *values, size_t count);
void layout_set_integers(file_layout *layout, const char *name, const int64_t *values,
                         size_t count);

/* Text that may differ between two runs of one job, such as the path of an input. */
void layout_set_note(file_layout *layout, const char *name, const char *text);

/* What tells one job from another when resuming and merging: a hash of the number of rows, the
 * columns, the arrays and every attribute but the notes. So whatever changes a task's results must
 * be among its attributes, an input file by its checksum. */
uint64_t layout_identity(const file_layout *layout);

/* Looking things up. Each gives NULL, false or -1 if there is none of that name and type. */
const layout_item *layout_find(const file_layout *layout, const char *name);
const char *layout_text(const file_layout *layout, const char *name);
bool layout_number(const file_layout *layout, const char *name, double *value);
bool layout_integer(const file_layout *layout, const char *name, int64_t *value);
bool layout_hash(const file_layout *layout, const char *name, uint64_t *value);
int layout_column_index(const file_layout *layout, const char *name);

void layout_set_item(file_layout *layout, const layout_item *item);
void layout_remove(file_layout *layout, const char *name);
void layout_copy(file_layout *copy, const file_layout *layout);

size_t value_bytes(value_type type);
size_t column_cell_bytes(const layout_column *column);
size_t layout_item_bytes(const layout_item *item);

/* The bytes of one row on disk, with its checksum. */
size_t layout_row_bytes(const file_layout *layout);

#endif
