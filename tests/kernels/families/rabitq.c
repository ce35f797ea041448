#include "kernels/trial.h"

/* The second tables have only the largest entry, which finds an overflow. */
static void try_tables(trial *trial, bool spread) {
    const rabitq_kernels *kernels = &trial->kernels->rabitq;
    size_t bytes = trial->size, padded = round_up(bytes, TABLE_PIECE);
    size_t count = TABLE_ROWS * (1 + draw(trial) % 2);
    uint8_t *tables = random_bytes(trial, padded * BYTE_TABLES, 1);
    const uint8_t *codes = random_bytes(trial, count * bytes + padded - bytes, 1);
    uint8_t *nibbles = random_bytes(trial, spread ? 2 * count * padded : 0, 1);
    if ((spread = spread && kernels->spread))
        kernels->spread(codes, count, bytes, nibbles);
    for (size_t largest = 0; largest < 2; largest++) {
        for (size_t i = 0; i < padded * BYTE_TABLES; i++)
            tables[i] = i >= bytes * BYTE_TABLES ? 0
                        : largest                ? 2 * TABLE_MIDDLE
                                                 : tables[i] % (2 * TABLE_MIDDLE + 1);
        uint32_t *sums = new_output(trial, count * sizeof *sums, sizeof *sums);
        (spread ? kernels->scan_spread : kernels->scan)(tables, spread ? nibbles : codes, count,
                                                        bytes, sums);
    }
}

static void try_scan(trial *trial) {
    try_tables(trial, false);
}

static void try_scan_spread(trial *trial) {
    try_tables(trial, true);
}

static void try_screen(trial *trial) {
    const rabitq_kernels *kernels = &trial->kernels->rabitq;
    size_t count = trial->size;
    uint32_t *sums = random_bytes(trial, 4 * count, 4);
    for (size_t i = 0; i < count; i++)
        sums[i] %= 4000;
    row_terms *rows = new_output(trial, sizeof *rows, 64);
    kernels->unzip((const void *)random_floats(trial, 3 * count), count, rows);
    for (size_t way = 0; way < 4; way++) {
        query_terms query = {way & 1, 0.7f, 2000, 1e-3f, way & 2 ? 0.1f : 0};
        if (way == 2)
            kernels->normalise(rows, count);
        kernels->find_errors(rows, count, 64);
        float *keys = new_sums(trial, count), least = 0;
        record(trial, kernels->any_within(rows, sums, count, &query, -9, keys));
        for (size_t i = 0; i < count; i++)
            least = i == 0 || keys[i] < least ? keys[i] : least;
        record(trial, kernels->any_within(rows, sums, count, &query, least, keys));
    }
}

const check rabitq_checks[] = {
    {"scan", try_scan, .least = 1, .most = 1100, .edges = {528}},
    {"scan_spread", try_scan_spread, .least = 1, .most = SPREAD_MAX_BYTES},
    {"screen", try_screen, .most = SCREEN_ROWS},
    {0},
};
