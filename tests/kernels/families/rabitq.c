#include "kernels/trial.h"

/* Tables of only the largest entry find an overflow. */
static const uint8_t *random_tables(trial *trial, size_t bytes, size_t queries) {
    size_t padded = round_up(bytes, TABLE_PIECE) * BYTE_TABLES;
    uint8_t *tables = random_bytes(trial, queries * padded, 1);
    for (uint8_t *own = tables; own < tables + queries * padded; own += padded)
        for (size_t i = 0; i < padded; i++)
            own[i] = i >= bytes * BYTE_TABLES ? 0
                     : own == tables          ? 2 * TABLE_MIDDLE
                                              : own[i] % (2 * TABLE_MIDDLE + 1);
    return tables;
}

static void try_tables(trial *trial, bool spread) {
    const rabitq_kernels *kernels = &trial->kernels->rabitq;
    size_t bytes = trial->size, padded = round_up(bytes, TABLE_PIECE);
    size_t count = TABLE_ROWS * (1 + draw(trial) % 3), queries = spread ? SPREAD_QUERIES : 2;
    const uint8_t *tables[SPREAD_QUERIES] = {random_tables(trial, bytes, queries)};
    const uint8_t *codes = random_bytes(trial, count * bytes + padded - bytes, 1);
    uint8_t *nibbles = random_bytes(trial, spread ? 2 * count * padded : 0, 64);
    uint32_t *sums = new_output(trial, queries * SCREEN_ROWS * sizeof *sums, sizeof *sums);
    for (size_t q = 0; q < queries; q++) {
        tables[q] = tables[0] + q * padded * BYTE_TABLES;
        if (!spread || !kernels->spread)
            kernels->scan(tables[q], codes, count, bytes, sums + q * SCREEN_ROWS);
    }
    if (spread && kernels->spread) {
        kernels->spread(codes, count, bytes, nibbles);
        kernels->scan_spread(tables, nibbles, count, bytes, sums);
    }
}

static void try_scan(trial *trial) {
    try_tables(trial, false);
}

static void try_scan_spread(trial *trial) {
    try_tables(trial, true);
}

static void try_terms(trial *trial) {
    const rabitq_kernels *kernels = &trial->kernels->rabitq;
    size_t count = trial->size;
    row_terms *rows = new_output(trial, sizeof *rows, 64);
    kernels->unzip((const void *)random_floats(trial, 3 * count), count, rows);
    if (draw(trial) % 2)
        kernels->normalise(rows, count);
    kernels->find_errors(rows, count, 64);
}

/* Small whole numbers leave nothing to round, so fusing changes no key. None is 0, of either sign.
 */
static void try_screen(trial *trial) {
    size_t count = trial->size, padded = round_up(count, TABLE_ROWS);
    uint32_t *sums = random_bytes(trial, 4 * padded, 4);
    row_terms *rows = random_bytes(trial, sizeof *rows, 64);
    for (size_t i = 0; i < padded; i++) {
        sums[i] %= 4000;
        rows->along[i] = (float)(draw(trial) % 40) - 20;
        rows->length[i] = (float)(draw(trial) % 30);
        rows->slope[i] = (float)(2 * (draw(trial) % 4) + 1);
        rows->error[i] = (float)(draw(trial) % 50);
    }
    for (size_t way = 0; way < 4; way++) {
        query_terms query = {way & 1, 3, 1999.5f, 0.5f, way & 2 ? 2.0f : 0};
        float bound = (float)(draw(trial) % 9000) - 7000.25f;
        survivor *found = new_output(trial, count * sizeof *found, sizeof(float));
        record(trial,
               (double)trial->kernels->rabitq.screen(rows, sums, count, &query, bound, found));
    }
}

/* The size is a group's lines of codes in each stream. Lengths of 3, 4 and 5 have whole roots. */
static void try_screen_packed(trial *trial) {
    size_t count = draw_size(trial, 1, 3 * TABLE_ROWS), groups = divide_up(count, TABLE_ROWS);
    packed_rows rows = {.code_lines = trial->size};
    rows.stream_bytes = groups * packed_group_bytes(rows);
    rows.start = random_bytes(trial, PACKED_STREAMS * rows.stream_bytes, 64);
    for (size_t row = 0; row < groups * TABLE_ROWS; row++) {
        packed_rows own = rows;
        own.start += row / TABLE_ROWS * packed_group_bytes(rows);
        float scale = (float)(1 + draw(trial) % 4),
              factors[] = {draw(trial) % 2 ? 3 : -3, 4, draw(trial) % 2 ? 2.5f : 2};
        for (size_t factor = 0; factor < PACKED_FACTORS; factor++)
            *(float *)packed_factor(own, factor, row % TABLE_ROWS) = scale * factors[factor];
    }
    size_t bytes = PACKED_STREAMS * rows.code_lines, way = draw(trial) % 6;
    packed_query query = {
        random_tables(trial, bytes, 2) +
            draw(trial) % 2 * round_up(bytes, TABLE_PIECE) * BYTE_TABLES,
        {way % 3 == 0, 3, (float)(2 * bytes * TABLE_MIDDLE) + 0.125f, 0.5f, way < 3 ? 2.0f : 0},
        4,
        way % 3 == 2};
    uint32_t *sums = new_output(trial, groups * TABLE_ROWS * sizeof *sums, sizeof *sums);
    survivor *found = new_output(trial, count * sizeof *found, sizeof(float));
    record(trial, (double)trial->kernels->rabitq.screen_packed(
                      rows, count, &query, (float)(draw(trial) % 99) - 49, sums, found));
}

const check rabitq_checks[] = {
    {"scan", try_scan, .least = 1, .most = 1100, .edges = {528}},
    {"scan_spread", try_scan_spread, .least = 1, .most = SPREAD_MAX_BYTES},
    {"terms", try_terms, .most = SCREEN_ROWS},
    {"screen", try_screen, .most = SCREEN_ROWS},
    {"screen_packed", try_screen_packed, .least = 1, .most = 270, .edges = {128}},
    {0},
};
