#include "program/io/sparse/triplets.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/sort.h"

enum { FREE_ROWS = 1 << 20, ROWS_PER_ENTRY = 1024 };

ssk_status check_claimed_rows(reader *reader, uint64_t rows, uint64_t entries) {
    if (rows > FREE_ROWS && (rows - FREE_ROWS) / ROWS_PER_ENTRY > entries)
        return BAD_INPUT(reader, "the header claims %" PRIu64 " rows for only %" PRIu64 " entries",
                         rows, entries);
    return SSK_OK;
}

ssk_status group_triplets(io_context *context, triplet_store *store) {
    TRY(spool_map(context, &store->arrived, 0));
    TRY(spool_open(context, &store->grouped));
    TRY(spool_map(context, &store->grouped, store->arrived.size));
    TRY(spool_open(context, &store->row_ends));
    TRY(spool_map(context, &store->row_ends, (store->rows + 1) * sizeof(uint64_t)));
    const triplet *arrived = store->arrived.data;
    uint64_t *next = store->row_ends.data, count = store->arrived.size / sizeof(triplet);
    for (size_t i = 0; i < count; i++)
        next[arrived[i].row + 1]++;
    for (size_t row = 0; row < store->rows; row++)
        next[row + 1] += next[row];
    for (size_t i = 0; i < count; i++)
        ((triplet *)store->grouped.data)[next[arrived[i].row]++] = arrived[i];
    spool_close(&store->arrived);
    return SSK_OK;
}

static int compare_entries(const void *left, const void *right) {
    const triplet *a = left, *b = right;
    return a->column != b->column ? COMPARE(a->column, b->column) : COMPARE(a->value, b->value);
}

ssk_status add_triplets(reader *reader, triplet *entries, size_t count, row_batch *batch) {
    size_t ascending = 1;
    while (ascending < count && entries[ascending - 1].column < entries[ascending].column)
        ascending++;
    if (ascending < count)
        qsort(entries, count, sizeof *entries, compare_entries);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && entries[i + 1].column == entries[i].column)
            entries[i + 1].value += entries[i].value;
        else if (!isfinite((float)entries[i].value))
            return BAD_INPUT(reader,
                             "row %" PRIu64 ", column %" PRIu64
                             " (both from 0): %g is no finite 32-bit float",
                             next_row_number(reader), entries[i].column, entries[i].value);
        else
            TRY(add_entry(reader, batch, entries[i].column, entries[i].value));
    }
    return SSK_OK;
}

ssk_status read_grouped_row(reader *reader, const triplet_store *store, row_batch *batch) {
    uint64_t row = next_row_number(reader);
    const uint64_t *ends = store->row_ends.data;
    size_t first = row ? ends[row - 1] : 0;
    if ((reader->ended = row == store->rows) || ends[row] == first)
        return SSK_OK;
    return add_triplets(reader, (triplet *)store->grouped.data + first, ends[row] - first, batch);
}

void close_triplets(triplet_store *store) {
    spool_close(&store->arrived);
    spool_close(&store->grouped);
    spool_close(&store->row_ends);
}
