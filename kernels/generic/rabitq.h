/* The loops of a table scan. The file that includes this supplies its `bytes.h`, INTERLEAVED,
 * TILE_PARTS, `nibbles_of`, and a `tally` with `add_entries` and `write_sums`. */
#pragma once

enum { PARTS = TABLE_ROWS / VECTOR_CODES };

/* Sums over this many bytes of a code fit 16 bits. */
enum { TABLE_RUN_BYTES = 512 };

ALWAYS_INLINE void add_piece(const uint8_t *tables, const uint8_t *codes, size_t bytes,
                             tally *tally) {
    byte_vector vectors[TABLE_PIECE], entries[4];
    transpose_bytes(codes, bytes, INTERLEAVED, vectors);
    UNROLLED for (size_t byte = 0; byte < TABLE_PIECE; byte += 2) {
        UNROLLED for (size_t i = 0; i < 4; i++) entries[i] =
            look_up(tables + byte * BYTE_TABLES + 16 * i, nibbles_of(vectors[byte + i / 2], i % 2));
        add_entries(tally, entries);
    }
}

static void scan(const uint8_t *tables, const uint8_t *codes, size_t count, size_t bytes,
                 uint32_t *sums) {
    for (size_t first = 0; first < count; first += VECTOR_CODES, codes += VECTOR_CODES * bytes)
        for (size_t run = 0; run < bytes; run += TABLE_RUN_BYTES) {
            tally tally = {0};
            for (size_t at = run; at < min_size(run + TABLE_RUN_BYTES, bytes); at += TABLE_PIECE) {
                prefetch_group(codes, bytes, at);
                add_piece(tables + at * BYTE_TABLES, codes + at, bytes, &tally);
            }
            write_sums(tally, run > 0, sums + first);
        }
}

/* The layout is [TABLE_ROWS codes][nibble][TABLE_ROWS]. */
static void spread(const uint8_t *codes, size_t count, size_t bytes, uint8_t *nibbles) {
    size_t padded = round_up(bytes, TABLE_PIECE);
    for (size_t first = 0; first < count; first += VECTOR_CODES, codes += VECTOR_CODES * bytes) {
        uint8_t *to = nibbles + 2 * padded * (first - first % TABLE_ROWS) + first % TABLE_ROWS;
        for (size_t at = 0; at < bytes; at += TABLE_PIECE) {
            byte_vector vectors[TABLE_PIECE];
            prefetch_group(codes, bytes, at);
            transpose_bytes(codes + at, bytes, INTERLEAVED, vectors);
            UNROLLED for (size_t byte = 0; byte < TABLE_PIECE; byte++, to += 2 * TABLE_ROWS) {
                store_bytes(to, nibbles_of(vectors[byte], 0));
                store_bytes(to + TABLE_ROWS, nibbles_of(vectors[byte], 1));
            }
        }
    }
}

/* GCC would load it again for each use. */
static inline byte_vector load_once(const uint8_t *aligned) {
    return *(const volatile byte_vector *)(const void *)aligned;
}

/* A loaded table serves `parts` vectors of codes, and those serve SPREAD_QUERIES queries. */
ALWAYS_INLINE void scan_tile(const uint8_t *const *tables, const uint8_t *nibbles, size_t bytes,
                             size_t parts, uint32_t *sums) {
    size_t group_bytes = 2 * round_up(bytes, TABLE_PIECE) * TABLE_ROWS;
    tally tallies[SPREAD_QUERIES][TILE_PARTS] = {0};
    for (size_t nibble = 0; nibble < 2 * bytes; nibble += 4, nibbles += 4 * TABLE_ROWS) {
        byte_vector codes[TILE_PARTS][4], entries[4];
        UNROLLED for (size_t i = 0; i < 4 * parts; i++) codes[i / 4][i % 4] =
            load_once(nibbles + i / 4 / PARTS * group_bytes + i / 4 % PARTS * VECTOR_CODES +
                      i % 4 * TABLE_ROWS);
        UNROLLED for (size_t q = 0; q < SPREAD_QUERIES; q++) {
            UNROLLED for (size_t p = 0; p < parts; p++) {
                UNROLLED for (size_t i = 0; i < 4; i++) entries[i] =
                    look_up(tables[q] + 16 * (nibble + i), codes[p][i]);
                add_entries(&tallies[q][p], entries);
            }
        }
    }
    UNROLLED for (size_t q = 0; q < SPREAD_QUERIES; q++) {
        UNROLLED for (size_t p = 0; p < parts; p++) {
            write_sums(tallies[q][p], false, sums + q * SCREEN_ROWS + p * VECTOR_CODES);
        }
    }
}

static void scan_spread(const uint8_t *const tables[SPREAD_QUERIES], const uint8_t *nibbles,
                        size_t count, size_t bytes, uint32_t *sums) {
    enum { TILE_ROWS = TILE_PARTS * VECTOR_CODES };
    size_t row_bytes = 2 * round_up(bytes, TABLE_PIECE);
    size_t first = 0;
    for (; first + TILE_ROWS <= count; first += TILE_ROWS)
        scan_tile(tables,
                  nibbles + first / TABLE_ROWS * TABLE_ROWS * row_bytes + first % TABLE_ROWS, bytes,
                  TILE_PARTS, sums + first);
    if (TILE_ROWS / TABLE_ROWS > 1 && first < count)
        scan_tile(tables, nibbles + first * row_bytes, bytes, PARTS, sums + first);
}
