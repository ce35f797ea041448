#include "kernels/trial.h"
#include "search/plane_lists.h"

enum { CODES = 2 * MAX_GROUP_CODES };

/* Variants have groups of different sizes, so only the rows below the bound are recorded. */
static void record_rows_below(trial *trial, const sliced_query *query, const uint8_t *groups,
                              uint32_t bound, uint32_t *distances) {
    const hamming_sliced_kernels *kernels = &trial->kernels->hamming_sliced;
    size_t group_codes = kernels->group_codes(), count = CODES / group_codes;
    size_t stride = sliced_group_bytes(group_codes, trial->size);
    for (size_t group = 0;;) {
        range codes = kernels->find_codes(query, groups + group * stride, count - group,
                                          trial->size, bound, distances);
        if (!codes.count)
            return;
        size_t first = group * group_codes + codes.first, recorded = trial->results.size;
        for (size_t i = 0; i < codes.count; i++)
            if (distances[i] < bound)
                record(trial, (double)((size_t)distances[i] * CODES + first + i));
        if (trial->results.size == recorded)
            record(trial, -1);
        group = first / group_codes + 1;
    }
}

/* The size is in bytes. Queries range from all zeros to all ones. The bounds admit no code, only
 * the nearest, and all of them. */
static void try_search(trial *trial) {
    const hamming_sliced_kernels *kernels = &trial->kernels->hamming_sliced;
    size_t bytes = trial->size, density = draw(trial) % 8, group_codes = kernels->group_codes();
    uint8_t *query = random_bytes(trial, bytes, 1);
    for (size_t i = 0; i < bytes; i++) {
        uint8_t other = density % 2 ? (uint8_t)draw(trial) : 0;
        query[i] = density < 2   ? query[i] & other
                   : density < 4 ? query[i] | (uint8_t)~other
                                 : query[i];
    }
    uint8_t *codes = random_bytes(trial, (CODES - 1) * bytes + round_up(bytes, SLICED_PIECE), 1);
    const uint8_t *planted = codes_around(trial, query, 12, bytes, 1);
    for (size_t i = 0; i < 12; i++)
        memcpy(codes + draw(trial) % CODES * bytes, planted + i * bytes, bytes);
    memset(codes + draw(trial) % CODES * bytes, 0, bytes);
    memset(codes + draw(trial) % CODES * bytes, 0xff, bytes);
    uint32_t *distances = random_bytes(trial, CODES * sizeof *distances, sizeof *distances);
    uint32_t least = trial->kernels->hamming.scan(query, codes, CODES, bytes, distances);

    size_t stride = sliced_group_bytes(group_codes, bytes);
    uint16_t *places = random_bytes(trial, places_in_pair(bytes) * sizeof *places, sizeof *places);
    const uint8_t *const both[2] = {codes_around(trial, query, 1, bytes, 1), query};
    query_pair pair = ssk_list_planes(trial->kernels, both, bytes, places);
    uint8_t *groups = random_bytes(trial, CODES / group_codes * stride, 64);
    for (size_t i = 0; i < CODES / group_codes; i++)
        kernels->slice(codes + i * group_codes * bytes, bytes, groups + i * stride);
    kernels->add_shared(pair.shared, groups, CODES / group_codes, bytes);
    record(trial, least);
    const uint32_t bounds[] = {0, least, least + 1, 3 * (uint32_t)bytes, UINT32_MAX};
    for (size_t i = 0; i < COUNT_OF(bounds); i++)
        record_rows_below(trial, &pair.queries[1], groups, bounds[i],
                          distances + CODES - group_codes);
}

/* The edges are where the counters need another level. */
const check hamming_sliced_checks[] = {
    {"search", try_search, .least = 1, .most = SLICED_MAX_BYTES, .edges = {21, 85}},
    {0},
};
