/* The cost of a clustering on dense or sparse rows. */
#include "base/sort.h"
#include "core/rows.h"

/* The columns that a cluster uses, so that sparse rows need no array of length dim. */
typedef struct {
    uint64_t *indices; /* NULL for dense rows */
    size_t count;
    double *means;
    uint64_t *entries; /* how many of the cluster's rows have an entry in the column */
} column_set;

static size_t column_of(const column_set *columns, row_view row, size_t entry) {
    return row.indices ? lower_bound(columns->indices, columns->count, row.indices[entry]) : entry;
}

/* Two passes, since sums of squares would cancel on data far from the origin. */
static double cluster_cost(const ssk_rows *rows, const uint64_t *members, size_t size,
                           column_set *columns) {
    double cost = 0;
    memset(columns->means, 0, columns->count * sizeof *columns->means);
    memset(columns->entries, 0, columns->count * sizeof *columns->entries);
    for (size_t i = 0; i < size; i++) {
        row_view row = row_at(rows, (uint32_t)members[i]);
        for (size_t entry = 0; entry < row.count; entry++) {
            size_t column = column_of(columns, row, entry);
            columns->means[column] += value_at(row, entry);
            columns->entries[column]++;
        }
    }
    for (size_t column = 0; column < columns->count; column++) {
        double mean = columns->means[column] /= (double)size;
        cost += (double)(size - columns->entries[column]) * mean * mean;
    }
    for (size_t i = 0; i < size; i++) {
        row_view row = row_at(rows, (uint32_t)members[i]);
        for (size_t entry = 0; entry < row.count; entry++) {
            double offset = value_at(row, entry) - columns->means[column_of(columns, row, entry)];
            cost += offset * offset;
        }
    }
    return cost;
}

static void collect_columns(const ssk_rows *rows, const uint64_t *members, size_t size,
                            column_set *columns) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        row_view row = row_at(rows, (uint32_t)members[i]);
        memcpy(columns->indices + count, row.indices, row.count * sizeof *row.indices);
        count += row.count;
    }
    columns->count = ssk_sort_distinct(columns->indices, count, columns->entries);
}

static ssk_status sum_costs(ssk_context *context, const ssk_rows *given, const uint64_t *labels,
                            double *cost, pool *pool) {
    ssk_rows rows;
    TRY(ssk_prepare_rows(context, given, pool, &rows));
    column_set columns = {.count = rows.offsets ? entry_count(&rows) : rows.dim};
    columns.indices = rows.offsets ? ssk_take_raw(pool, columns.count, sizeof(uint64_t)) : NULL;
    columns.means = ssk_take_raw(pool, columns.count, sizeof(double));
    columns.entries = ssk_take_raw(pool, columns.count, sizeof(uint64_t));
    uint64_t *members = ssk_take_raw(pool, 2 * rows.count, sizeof *members);
    if (pool->failed)
        return out_of_memory(context);
    for (size_t row = 0; row < rows.count; row++) {
        if (labels[row] > UINT32_MAX || row > UINT32_MAX)
            return FAIL(context, SSK_INVALID_DATA, "row %zu: rows and labels stop at 2^32", row);
        members[row] = labels[row] << 32 | row;
    }
    ssk_sort(members, rows.count, members + rows.count);

    *cost = 0;
    for (size_t first = 0, end = 0; first < rows.count; first = end) {
        while (end < rows.count && members[end] >> 32 == members[first] >> 32)
            end++;
        if (columns.indices)
            collect_columns(&rows, members + first, end - first, &columns);
        *cost += cluster_cost(&rows, members + first, end - first, &columns);
    }
    return SSK_OK;
}

ssk_status ssk_kmeans_cost(ssk_context *context, const ssk_rows *rows, const uint64_t *labels,
                           double *cost) {
    pool pool = {0};
    ssk_status status = sum_costs(context, rows, labels, cost, &pool);
    ssk_release(&pool);
    return status;
}
