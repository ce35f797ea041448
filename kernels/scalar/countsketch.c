#include "generic/countsketch.h"
#include "generic/vectors.h"

/* A slot is twice the bucket, plus one for a negative sign. */
ALWAYS_INLINE void scatter_known(row_keys lanes, column_key key, typed_values x, size_t count,
                                 uint32_t buckets, float *restrict sums) {
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = reduce_word(coarse_word(lanes, i, key), 2 * buckets);
        sums[slot / 2] += negate_if(read_value(x, i), slot);
    }
}

static void scatter(row_keys lanes, column_key key, typed_values x, size_t count, uint32_t buckets,
                    float *sums) {
    WITH_KNOWN_TYPE(x, scatter_known(lanes, key, x, count, buckets, sums))
}

/* Without a 64-bit multiply, the compiler's vectors are slower than this loop as it stands. */
static inline uint64_t unvectorised(uint64_t column) {
#ifndef __AVX512DQ__
    __asm__("" : "+r"(column));
#endif
    return column;
}

static void place(const segment_keys *given, const uint64_t *columns, size_t count,
                  placement *restrict places) {
    const segment_keys keys = *given;
    for (size_t i = 0; i < count; i++)
        places[i] = place_in_segment(&keys, unvectorised(columns[i]));
}

/* One multiply makes the running sums of eight bytes. */
static void number_chunks(const uint64_t *columns, size_t count, const divider *given,
                          uint8_t *restrict numbers) {
    const divider by_chunk = *given;
    const uint64_t each_byte = UINT64_MAX / UINT8_MAX;
    _Alignas(64) uint64_t chunks[PLACED_AT_ONCE];
    _Alignas(64) uint8_t begins[PLACED_AT_ONCE] = {0};
    for (size_t i = 0; i < count; i++)
        chunks[i] = divide(columns[i], by_chunk);
    for (size_t i = 1; i < count; i++)
        begins[i] = chunks[i] != chunks[i - 1];
    for (uint64_t i = 0, before = 0; i < count; i += 8) {
        uint64_t sums = (load_u64(begins + i) + before) * each_byte;
        memcpy(numbers + i, &sums, sizeof sums);
        before = sums >> 56;
    }
}

/* The end of the entries from `first` on whose chunks fit the table together. */
static inline size_t end_of_group(const uint8_t *numbers, size_t first, size_t count,
                                  size_t chunks) {
    size_t next = numbers[first] + chunks;
    if (next > numbers[count - 1])
        return count;
    return (size_t)((const uint8_t *)memchr(numbers + first, (int)next, count - first) - numbers);
}

/* Lists the entries that follow another of their chunk and bucket, and finds the first of those.
 * The last store to a cell stays, so going backwards needs no read of the table. */
static inline size_t list_followers(bucket_totals to, const uint32_t *buckets,
                                    const uint8_t *numbers, size_t count,
                                    uint8_t *restrict followers, uint8_t *restrict leaders) {
    _Alignas(64) uint32_t cells[PLACED_AT_ONCE];
    uint8_t *restrict table = to.table;
    for (size_t i = 0; i < count; i++)
        cells[i] = (numbers[i] & (uint32_t)(to.chunks - 1)) * (uint32_t)to.buckets + buckets[i];
    size_t listed = 0;
    for (size_t first = 0, end; first < count; first = end) {
        end = min_size(end_of_group(numbers, first, count, to.chunks), count);
#pragma GCC unroll 8
        for (size_t i = end; i-- > first;)
            table[cells[i]] = (uint8_t)i;
        size_t known = listed;
#pragma GCC unroll 8
        for (size_t i = first; i < end; i++) {
            followers[listed] = (uint8_t)i;
            listed += table[cells[i]] < (uint8_t)i;
        }
        for (; known < listed; known++)
            // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): all are written
            leaders[known] = table[cells[followers[known]]];
    }
    return listed;
}

/* A leader gets the sum of its bucket, and its followers get zero. */
static inline void merge_terms(const uint8_t *followers, const uint8_t *leaders, size_t listed,
                               const placement *places, float terms[2][PLACED_AT_ONCE]) {
    for (size_t i = 0; i < listed; i++) {
        bool in_other_half = (places[followers[i]] ^ places[leaders[i]]) & 2;
        terms[in_other_half][leaders[i]] += terms[0][followers[i]];
        terms[0][followers[i]] = 0;
    }
}

static void add_chunks(const bucket_totals *given, const placement *places, const float *values,
                       const uint8_t *numbers, size_t count) {
    const bucket_totals to = *given;
    _Alignas(64) uint32_t buckets[PLACED_AT_ONCE];
    _Alignas(64) float terms[2][PLACED_AT_ONCE];
    uint8_t followers[PLACED_AT_ONCE], leaders[PLACED_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        buckets[i] = places[i] / 4;
        terms[0][i] = negate_if(values[i], places[i]);
        terms[1][i] = 0;
    }
    if (numbers[count - 1] < count - 1)
        merge_terms(followers, leaders,
                    list_followers(to, buckets, numbers, count, followers, leaders), places, terms);
    for (size_t i = 0; i < count; i++)
        terms[0][i] = (terms[0][i] + terms[1][i]) * to.scale;
    scatter_add(buckets, terms[0], count, to.totals);
}

static void place_run(row_keys lanes, column_key key, size_t count, uint32_t first,
                      uint32_t buckets, landing_place *restrict places) {
    for (size_t i = 0; i < count; i++)
        places[i] = landing_of(coarse_word(lanes, i, key), first, buckets);
}

enum { LINE_ROWS = LANDING_UNIT };

/* A line holds one bucket's sums, of several rows. */
static inline void add_to_line(const float column[LINE_ROWS], landing_place landing,
                               float *restrict lines) {
    UNROLLED for (size_t i = 0; i < LINE_ROWS; i++) lines[(size_t)landing.place + i] +=
        column[i] * landing.sign;
}

ALWAYS_INLINE void add_rows(placed_columns placed, size_t nonzeros,
                            const float *const rows[LINE_ROWS], size_t count,
                            float *restrict lines) {
    for (size_t at = 0; at < count; at++) {
        float column[LINE_ROWS];
        UNROLLED for (size_t i = 0; i < LINE_ROWS; i++) column[i] = rows[i][at];
        for (size_t entry = 0; entry < nonzeros; entry++)
            add_to_line(column, placed.places[entry * placed.columns + at], lines);
    }
}

/* Places without a row of their own repeat the last one. */
static void add_span(placed_columns placed, dense_rows x, size_t vectors, size_t first,
                     float *restrict lines, double *restrict norms) {
    enum { STRETCH = 512 };
    _Alignas(64) float spare[LINE_ROWS][STRETCH];
    double lanes[LINE_ROWS][NORM_LANES] = {0};
    size_t last = min_size(first + NORM_SPAN, placed.columns);
    for (const landing_place *places = placed.places; first < last; first += STRETCH) {
        placed.places = places + first;
        size_t count = min_size(STRETCH, last - first);
        const float *rows[LINE_ROWS];
        for (size_t i = 0; i < LINE_ROWS; i++)
            rows[i] = i < vectors ? read_floats(x, i, first, count, spare[i]) : rows[i - 1];
        if (placed.nonzeros == 1)
            add_rows(placed, 1, rows, count, lines);
        else
            add_rows(placed, placed.nonzeros, rows, count, lines);
        for (size_t i = 0; norms && i < vectors; i++)
            add_terms(product, rows[i], rows[i], count, lanes[i]);
    }
    for (size_t i = 0; norms && i < vectors; i++)
        norms[i] = sum_lanes(lanes[i]);
}

static void scatter_batch(const placed_columns *placed, const dense_rows *x, size_t vectors,
                          float *restrict lines, float *restrict sums, size_t stride,
                          double *restrict norms) {
    size_t size = placed->size;
    for (size_t first = 0; first < vectors; first += LINE_ROWS) {
        memset(lines, 0, size * LINE_ROWS * sizeof *lines);
        for (size_t span = 0; span * NORM_SPAN < placed->columns; span++)
            add_span(*placed, skip_to(*x, first, 0), min_size(LINE_ROWS, vectors - first),
                     span * NORM_SPAN, lines, norms ? norms + span * vectors + first : NULL);
        for (size_t i = 0; i < LINE_ROWS; i++)
            for (size_t bucket = 0; bucket < size; bucket++)
                sums[(first + i) * stride + bucket] = lines[bucket * LINE_ROWS + i];
    }
}

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place = place;
    kernels->number_chunks = number_chunks;
    kernels->add_chunks = add_chunks;
    kernels->place_run = place_run;
    kernels->scatter_batch = scatter_batch;
}
