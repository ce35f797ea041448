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

const check minhash_scan_checks[] = {
    {"scan", try_scan, .least = 1, .most = 1100, .edges = {80, 96}},
    {"planes", try_planes, .least = 1, .most = 130},
    {0},
};
