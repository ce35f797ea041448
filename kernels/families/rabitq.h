/* These kernels search RaBitQ codes. A query has a table for each nibble (four bits) of a code, and
 * a scan sums what each code looks up. A screen in 32-bit floats then rules most codes out, so that
 * only a few need their full estimate. */
#pragma once

#include "base/bytes.h"

enum {
    BYTE_TABLES = 32,  /* each byte has two tables of 16 entries, the low nibble's first */
    TABLE_MIDDLE = 31, /* entries are at most twice this, so four add up within a byte */
    TABLE_ROWS = 64,   /* a scan takes its codes in groups of this many */
    TABLE_PIECE = 16,  /* and reads them in pieces of this many bytes */
    SPREAD_MAX_BYTES = 512,
    SPREAD_QUERIES = 4, /* share the loads of spread codes */
    SCREEN_ROWS = 512,
};

static inline uint32_t table_sum(const uint8_t *tables, const uint8_t *code, size_t bytes) {
    uint32_t sum = 0;
    for (size_t i = 0; i < bytes; i++, tables += BYTE_TABLES)
        sum += (uint32_t)tables[code[i] & 15] + tables[16 + (code[i] >> 4)];
    return sum;
}

/* sums[i] becomes the `table_sum` of code i. `count` is a multiple of TABLE_ROWS. Codes are read in
 * whole pieces, and so past their end; the tables are padded with zeros to match. */
typedef void table_scan(const uint8_t *tables, const uint8_t *codes, size_t count, size_t bytes,
                        uint32_t *sums);

/* A row is `along` times the centre's direction, plus a residual r at right angles to it. */
typedef struct {
    float along;
    float length; /* of r */
    float slope;  /* |r|² over the 1-norm of the rotated values whose signs were kept */
} rabitq_factors;

typedef struct {
    _Alignas(64) float along[SCREEN_ROWS], length[SCREEN_ROWS], slope[SCREEN_ROWS],
        error[SCREEN_ROWS];
} row_terms;

static inline void put_factors(rabitq_factors factors, size_t row, row_terms *terms) {
    terms->along[row] = factors.along;
    terms->length[row] = factors.length;
    terms->slope[row] = factors.slope;
}

/* With S its table sum, a row's key is
 *     exact part - slope * step * (S - zero) - error * reach
 * The exact part is length² + (along - the query's)² for a distance, or else -along * the query's.
 */
typedef struct {
    bool is_distance;
    float along, zero, step;
    float reach; /* with 0, the errors are not read */
} query_terms;

typedef struct {
    uint32_t row;
    float key;
} survivor;

/* Rows that are packed once for many searches, in the order of FastScan. A group of TABLE_ROWS rows
 * has a cache line for each byte of their codes, and four for each factor. These lines take turns
 * among four streams that lie far apart, which is how one core reads memory fastest. */
enum { PACKED_STREAMS = 4, PACKED_FACTORS = 3, LINE_FLOATS = 16 };

typedef struct {
    const uint8_t *start; /* of the first group in the first stream; aligned to 64 */
    size_t stream_bytes;  /* from one stream to the next */
    size_t code_lines;    /* that a group has in each stream, before its factors */
} packed_rows;

static inline size_t packed_group_bytes(packed_rows rows) {
    return 64 * (rows.code_lines + PACKED_FACTORS);
}

/* The line with one byte of each of the first group's codes. */
static inline const uint8_t *packed_line(packed_rows rows, size_t byte) {
    return rows.start + byte % PACKED_STREAMS * rows.stream_bytes + byte / PACKED_STREAMS * 64;
}

/* A row's place in such a line. The even places and the odd ones each have 8 rows in order. */
static inline size_t packed_place(size_t row) {
    return row / 16 * 16 + row % 8 * 2 + row / 8 % 2;
}

/* The factors are numbered as in `rabitq_factors`. */
static inline const float *packed_factor(packed_rows rows, size_t factor, size_t row) {
    const void *line =
        packed_line(rows, PACKED_STREAMS * (rows.code_lines + factor) + row / LINE_FLOATS);
    return (const float *)line + row % LINE_FLOATS;
}

/* The screen of packed rows does the work of `find_errors` and `normalise` as it goes. */
typedef struct {
    const uint8_t *tables;
    query_terms terms;
    float bits;
    bool normalises;
} packed_query;

typedef struct {
    table_scan *scan;
    /* Spreads codes of at most SPREAD_MAX_BYTES out, a nibble to a byte, for many calls of
     * `scan_spread`. `nibbles` is aligned to 64. Both are NULL where that gains nothing. */
    void (*spread)(const uint8_t *codes, size_t count, size_t bytes, uint8_t *nibbles);
    /* Works as `scan` does, for several queries. Their sums lie SCREEN_ROWS apart. */
    void (*scan_spread)(const uint8_t *const tables[SPREAD_QUERIES], const uint8_t *nibbles,
                        size_t count, size_t bytes, uint32_t *sums);

    /* Copies each of the three factors into its own array of the terms. */
    void (*unzip)(const rabitq_factors *factors, size_t count, row_terms *terms);
    /* Fills in each row's own part of the error bound, for codes of so many bits. */
    void (*find_errors)(row_terms *terms, size_t count, size_t bits);
    /* Scales the terms to those of rows of length 1, within 1e-6. */
    void (*normalise)(row_terms *terms, size_t count);
    /* Lists the rows whose keys are not above the bound, in order, and returns their number. It may
     * fuse its multiply-adds, and read the terms and sums up to a multiple of TABLE_ROWS. */
    size_t (*screen)(const row_terms *rows, const uint32_t *sums, size_t count,
                     const query_terms *query, float bound, survivor *survivors);
    /* Does both `scan` and `screen`, for up to SCREEN_ROWS rows from the start of a group. */
    size_t (*screen_packed)(packed_rows rows, size_t count, const packed_query *query, float bound,
                            uint32_t *sums, survivor *survivors);
} rabitq_kernels;
