#include "kernels/trial.h"

/* The size is in entries. */
static void try_scan(trial *trial) {
    try_scanning(trial, trial->kernels->minhash_scan.scan, 4 * trial->size, 4);
}

/* The size is the bytes of one plane. */
static void try_planes(trial *trial) {
    static const size_t plane_counts[] = {2, 3, 4, 8, 16};
    const minhash_scan_kernels *kernels = &trial->kernels->minhash_scan;
    size_t size = trial->size, padded = round_up(size, PLANE_PIECE),
           count = draw_size(trial, 2, 20);
    for (size_t i = 0; i < COUNT_OF(plane_counts); i++) {
        size_t planes = plane_counts[i], bytes = planes * size;
        const uint8_t *query = random_bytes(trial, bytes + padded - size, 1);
        const uint8_t *codes =
            codes_around(trial, query, count + divide_up(padded - size, bytes), bytes, 1);
        kernels->merge_planes(query, codes, count, size, planes,
                              new_output(trial, count * padded, 1));
        for (size_t code = 0; code < count; code++)
            record(trial, kernels->plane_mismatches(query, codes + code * bytes, size, planes));
    }
}

/* The size is in entries. */
static void try_narrow(trial *trial) {
    const minhash_scan_kernels *kernels = &trial->kernels->minhash_scan;
    size_t entries = trial->size, count = NARROW_CODES * draw_size(trial, 1, 2),
           bytes = 2 * round_up(entries, NARROW_PADDING);
    kernels->narrow(random_bytes(trial, count * 4 * entries, 1), count, entries,
                    new_output(trial, count * bytes, 2));
    const uint8_t *query = random_bytes(trial, bytes, 1),
                  *codes = codes_around(trial, query, count, bytes, 2);
    record(trial,
           kernels->scan_narrow(query, codes, count, bytes, new_output(trial, 4 * count, 4)));
}

/* The filter is nearly empty, half full, or full. */
static void try_filter(trial *trial) {
    size_t count = trial->size, index_bits = draw_size(trial, 1, 12), fullness = draw(trial) % 3;
    entry_filter filter = {random_bytes(trial, (size_t)4 << index_bits, 4),
                           (uint32_t)(32 - index_bits)};
    for (size_t i = 0; fullness != 1 && i < (size_t)1 << index_bits; i++)
        filter.words[i] = fullness ? UINT32_MAX : filter.words[i] & (uint32_t)draw(trial);
    const uint8_t *entries = random_bytes(trial, 4 * count, 1);
    uint16_t *positions = random_bytes(trial, 2 * count, 2);
    size_t found = trial->kernels->minhash_scan.filter(filter, entries, count, positions);
    record(trial, (double)found);
    for (size_t i = 0; i < found; i++)
        record(trial, positions[i]);
}

const check minhash_scan_checks[] = {
    {"scan", try_scan, .least = 1, .most = 1100, .edges = {80, 96}},
    {"planes", try_planes, .least = 1, .most = 130},
    {"narrow", try_narrow, .least = 1, .most = NARROW_MAX_ENTRIES},
    {"filter", try_filter, .most = FILTERED_AT_ONCE, .edges = {192}},
    {0},
};
