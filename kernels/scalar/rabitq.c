#include "variant.h"

static void scan(const uint8_t *tables, const uint8_t *codes, size_t count, size_t bytes,
                 uint32_t *restrict sums) {
    for (size_t i = 0; i < count; i++)
        sums[i] = table_sum(tables, codes + i * bytes, bytes);
}

static void unzip(const rabitq_factors *factors, size_t count, row_terms *restrict terms) {
    for (size_t i = 0; i < count; i++)
        put_factors(factors[i], i, terms);
}

static void find_errors(row_terms *terms, size_t count, size_t bits) {
    for (size_t i = 0; i < count; i++)
        terms->error[i] = __builtin_sqrtf(__builtin_fabsf(
            (float)bits * terms->slope[i] * terms->slope[i] - terms->length[i] * terms->length[i]));
}

/* The small term keeps a zero row's key at 0. */
static void normalise(row_terms *terms, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float square = terms->along[i] * terms->along[i] + terms->length[i] * terms->length[i];
        float scale = 1 / __builtin_sqrtf(square + 0x1p-126f);
        terms->along[i] *= scale;
        terms->length[i] *= scale;
        terms->slope[i] *= scale;
    }
}

ALWAYS_INLINE bool any_within(const row_terms *rows, const uint32_t *sums, size_t count,
                              query_terms query, bool is_distance, bool has_errors, float bound,
                              float *restrict keys) {
    uint32_t above = 0;
    for (size_t i = 0; i < count; i++) {
        float apart = rows->along[i] - query.along, sum = (float)(int32_t)sums[i];
        float key = is_distance ? apart * apart + rows->length[i] * rows->length[i]
                                : rows->along[i] * -query.along;
        key -= rows->slope[i] * query.step * (sum - query.zero);
        keys[i] = key = has_errors ? key - rows->error[i] * query.reach : key;
        above += key > bound;
    }
    return above < count;
}

/* Whole runs are passed over in vectors. */
static size_t next_within(const float *keys, size_t from, size_t count, float bound) {
    enum { RUN = 16 };
    for (; from + RUN <= count; from += RUN) {
        uint32_t above = 0;
#pragma GCC unroll 1
        for (size_t i = 0; i < RUN; i++)
            above += keys[from + i] > bound;
        if (above < RUN)
            break;
    }
    while (from < count && keys[from] > bound)
        from++;
    return from;
}

static size_t screen(const row_terms *rows, const uint32_t *sums, size_t count,
                     const query_terms *query, float bound, survivor *restrict survivors) {
    float keys[SCREEN_ROWS];
    bool any =
        query->reach != 0
            ? (query->is_distance ? any_within(rows, sums, count, *query, true, true, bound, keys)
                                  : any_within(rows, sums, count, *query, false, true, bound, keys))
            : (query->is_distance
                   ? any_within(rows, sums, count, *query, true, false, bound, keys)
                   : any_within(rows, sums, count, *query, false, false, bound, keys));
    size_t found = 0;
    for (size_t i = 0; any && (i = next_within(keys, i, count, bound)) < count; i++)
        survivors[found++] = (survivor){(uint32_t)i, keys[i]};
    return found;
}

static void sum_packed(packed_rows rows, const uint8_t *tables, uint32_t *restrict sums) {
    for (size_t row = 0; row < TABLE_ROWS; row++) {
        const uint8_t *place = rows.start + packed_place(row), *own = tables;
        uint32_t sum = 0;
        for (size_t line = 0; line < rows.code_lines; line++, place += 64)
            for (size_t s = 0; s < PACKED_STREAMS; s++, own += BYTE_TABLES)
                sum += table_sum(own, place + s * rows.stream_bytes, 1);
        sums[row] = sum;
    }
}

/* A key is scaled last, as the vectors do it. */
static size_t screen_packed(packed_rows rows, size_t count, const packed_query *query, float bound,
                            uint32_t *sums, survivor *restrict survivors) {
    row_terms terms;
    float keys[TABLE_ROWS];
    size_t found = 0;
    for (size_t first = 0; first < count;
         first += TABLE_ROWS, rows.start += packed_group_bytes(rows)) {
        size_t own = min_size(count - first, TABLE_ROWS);
        sum_packed(rows, query->tables, sums + first);
        for (size_t row = 0; row < TABLE_ROWS; row += LINE_FLOATS) {
            memcpy(terms.along + row, packed_factor(rows, 0, row), 64);
            memcpy(terms.length + row, packed_factor(rows, 1, row), 64);
            memcpy(terms.slope + row, packed_factor(rows, 2, row), 64);
        }
        bool has_errors = query->terms.reach != 0;
        if (has_errors)
            find_errors(&terms, own, (size_t)query->bits);
        if (!any_within(&terms, sums + first, own, query->terms, query->terms.is_distance,
                        has_errors, bound, keys) &&
            !query->normalises)
            continue;
        for (size_t i = 0; i < own; i++) {
            float norm = query->normalises
                             ? __builtin_sqrtf(terms.along[i] * terms.along[i] +
                                               terms.length[i] * terms.length[i] + 0x1p-126f)
                             : 1;
            if (!(keys[i] > bound * norm))
                survivors[found++] = (survivor){(uint32_t)(first + i), keys[i] / norm};
        }
    }
    return found;
}

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->unzip = unzip;
    kernels->find_errors = find_errors;
    kernels->normalise = normalise;
    kernels->screen = screen;
    kernels->screen_packed = screen_packed;
}
