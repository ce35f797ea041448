/* What scipy.sparse.save_npz writes. CSR is streamed; CSC and COO are grouped by row first. */
#include <inttypes.h>

#include "program/io/arrays/npz.h"

static ssk_status inconsistent(reader *reader, const npz_list *list) {
    return BAD_FILE(reader, "the sparse matrix is damaged: '%s' does not match the other arrays",
                    list->name);
}

static ssk_status open_list(reader *reader, const char *name, npz_list *list) {
    const zip_entry *entry = find_array(reader->state, name);
    array_state array = {0};
    source_close(&list->source);
    *list = (npz_list){.name = name};
    if (!entry)
        return BAD_INPUT(reader, "the sparse matrix has no array '%s'", name);
    TRY(open_array(reader, entry, &list->source, &array));
    bool is_text = array.type.kind == 'S' || array.type.kind == 'U';
    if (array.axes != 2 || array.shape[0] != 1 || is_text != (strcmp(name, "format") == 0))
        return inconsistent(reader, list);
    list->type = array.type;
    list->left = is_text ? 3 : array.shape[1];
    return SSK_OK;
}

/* Looking past the last element has its checksum verified. */
static ssk_status next_element(reader *reader, npz_list *list, uint8_t element[16]) {
    size_t count = 0, extra = 0;
    const uint8_t *behind;
    reader->source.failed = true;
    if (list->left)
        TRY(source_read(&list->source, element, list->type.bytes, &count));
    if (count == list->type.bytes && --list->left == 0)
        TRY(source_peek(&list->source, 1, &behind, &extra));
    reader->source.failed = false;
    return count == list->type.bytes && !extra ? SSK_OK : inconsistent(reader, list);
}

/* It must lie in [least, end). */
static ssk_status next_index(reader *reader, npz_list *list, uint64_t least, uint64_t end,
                             uint64_t *index) {
    uint8_t element[16];
    bool negative;
    TRY(next_element(reader, list, element));
    return integer_at(list->type, element, index, &negative) && !negative && *index >= least &&
                   *index < end
               ? SSK_OK
               : inconsistent(reader, list);
}

static ssk_status next_entry(reader *reader, uint64_t minors, uint64_t *minor, double *value) {
    npz_state *state = reader->state;
    uint8_t element[16];
    TRY(next_index(reader, &state->minor, 0, minors, minor));
    TRY(next_element(reader, &state->values, element));
    *value = element_at(state->values.type, element);
    return SSK_OK;
}

/* How many entries the next row or column has. */
static ssk_status next_length(reader *reader, uint64_t *length) {
    npz_state *state = reader->state;
    uint64_t start = state->next_offset;
    TRY(next_index(reader, &state->major, start, UINT64_MAX, &state->next_offset));
    *length = state->next_offset - start;
    return state->major.left == 0 && *length != state->values.left
               ? inconsistent(reader, &state->major)
               : SSK_OK;
}

static ssk_status spool_entries(reader *reader, bool by_columns) {
    npz_state *state = reader->state;
    triplet_store *store = &state->store;
    uint64_t entries = state->values.left;
    TRY(spool_open(reader->context, &store->arrived));
    for (uint64_t column = 0, length = 1; state->major.left; column++) {
        triplet next = {.column = column};
        if (by_columns)
            TRY(next_length(reader, &length));
        else
            TRY(next_index(reader, &state->major, 0, reader->dim, &next.column));
        for (uint64_t i = 0; i < length; i++) {
            TRY(next_entry(reader, store->rows, &next.row, &next.value));
            TRY(spool_write(reader->context, &store->arrived, &next, sizeof next));
        }
    }
    TRY(check_claimed_rows(reader, store->rows, entries));
    return group_triplets(reader->context, store);
}

static ssk_status read_layout(reader *reader, char layout[4]) {
    npz_state *state = reader->state;
    npz_list *list = &state->values;
    TRY(open_list(reader, "format", list));
    for (size_t i = 0; i < 3; i++) {
        uint64_t letter;
        TRY(next_index(reader, list, 'a', 'z' + 1, &letter));
        layout[i] = (char)letter;
    }
    TRY(open_list(reader, "shape", list));
    if (list->left != 2)
        return BAD_INPUT(reader, "the sparse array has %" PRIu64 " axes, not 2", list->left);
    TRY(next_index(reader, list, 0, INT64_MAX, &state->store.rows));
    return next_index(reader, list, 1, INT64_MAX, &reader->dim);
}

ssk_status open_sparse_npz(reader *reader) {
    npz_state *state = reader->state;
    char layout[4] = "";
    TRY(begin_sparse_vectors(reader));
    TRY(read_layout(reader, layout));
    describe(reader, false, "matrix", "sparse, %s", layout);
    bool is_coo = strcmp(layout, "coo") == 0;
    state->is_csr = strcmp(layout, "csr") == 0;
    if (!is_coo && !state->is_csr && strcmp(layout, "csc") != 0)
        return BAD_INPUT(reader, "the sparse format %s is not read; save it after .tocsr()",
                         layout);
    TRY(open_list(reader, is_coo ? "col" : "indptr", &state->major));
    TRY(open_list(reader, is_coo ? "row" : "indices", &state->minor));
    TRY(open_list(reader, "data", &state->values));
    uint64_t entries = state->values.left;
    if (state->minor.left != entries)
        return inconsistent(reader, &state->minor);
    if (state->major.left !=
        (is_coo ? entries : (state->is_csr ? state->store.rows : reader->dim) + 1))
        return inconsistent(reader, &state->major);
    if (!is_coo)
        TRY(next_index(reader, &state->major, 0, 1, &state->next_offset));
    return state->is_csr ? SSK_OK : spool_entries(reader, !is_coo);
}

static ssk_status read_csr_row(reader *reader, row_batch *batch) {
    npz_state *state = reader->state;
    buffer *entries = &state->array.row;
    uint64_t length;
    if ((reader->ended = state->major.left == 0))
        return SSK_OK;
    TRY(next_length(reader, &length));
    entries->size = 0;
    for (uint64_t i = 0; i < length; i++) {
        triplet *next = ssk_extend(entries, 1, sizeof *next);
        if (!next)
            return out_of_memory(reader->context);
        TRY(next_entry(reader, reader->dim, &next->column, &next->value));
    }
    return add_triplets(reader, entries->data, length, batch);
}

ssk_status read_sparse_npz_row(reader *reader, row_batch *batch) {
    npz_state *state = reader->state;
    return state->is_csr ? read_csr_row(reader, batch)
                         : read_grouped_row(reader, &state->store, batch);
}
