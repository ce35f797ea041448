#include "kernels/trial.h"

/* Opposite codes fill every counter, which finds an overflow. */
static void try_distance(trial *trial) {
    uint8_t *a = random_bytes(trial, trial->size, 1), *b = random_bytes(trial, trial->size, 1);
    record(trial, (double)trial->kernels->hamming.distance(a, b, trial->size));
    for (size_t i = 0; i < trial->size; i++)
        b[i] = (uint8_t)~a[i];
    record(trial, (double)trial->kernels->hamming.distance(a, b, trial->size));
}

static void try_scan(trial *trial) {
    try_scanning(trial, trial->kernels->hamming.scan, trial->size, 1);
}

static void transpose(uint8_t *codes, size_t count, size_t bytes) {
    uint8_t group[CODE_LANES * TRANSPOSED_MAX_BYTES];
    for (; count; count -= CODE_LANES, codes += CODE_LANES * bytes) {
        memcpy(group, codes, CODE_LANES * bytes);
        for (size_t i = 0; i < CODE_LANES * bytes; i += 4)
            memcpy(codes + i % bytes * CODE_LANES + i / bytes * 4, group + i, 4);
    }
}

/* The size is in words. A table without this kernel gives the answer of its plain scan. */
static void try_scan_transposed(trial *trial) {
    const hamming_kernels *kernels = &trial->kernels->hamming;
    size_t bytes = 4 * trial->size, count = CODE_LANES * draw_size(trial, 1, 3);
    const uint8_t *query = random_bytes(trial, bytes, 1);
    uint8_t *codes = codes_around(trial, query, count, bytes, 1);
    if (kernels->scan_transposed)
        transpose(codes, count, bytes);
    scan_kernel *scan = kernels->scan_transposed ? kernels->scan_transposed : kernels->scan;
    record(trial, scan(query, codes, count, bytes, new_output(trial, 4 * count, 4)));
}

/* The edges are where a byte's count would overflow, and where the adders begin. */
const check hamming_checks[] = {
    {"distance", try_distance, .most = 140000, .edges = {448, 480, 960, 7904, 15808}},
    {"scan", try_scan, .least = 1, .most = 33000, .edges = {96, 992, 1984}},
    {"scan_transposed", try_scan_transposed, .least = 1, .most = TRANSPOSED_MAX_BYTES / 4},
    {0},
};
