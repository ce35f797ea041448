#include "harness/probe.h"

#include "base/isas.h"
#include "harness/probe_loops.h"
#include "simsketch.h"

const char *limit_name(limit limit) {
    static const char *const names[LIMIT_COUNT] = {
        [LIMIT_READ] = "read",
        [LIMIT_FMA] = "fma",
        [LIMIT_NORMALS] = "normals",
        [LIMIT_LOOKUP] = "lookup",
        [LIMIT_LOAD] = "load",
        [LIMIT_SCATTER] = "scatter",
        [LIMIT_MULTIPLY] = "multiply",
        [LIMIT_POPCOUNT] = "popcount",
        [LIMIT_COMPARE] = "compare",
        [LIMIT_SHUFFLE] = "shuffle",
        [LIMIT_BYTE_NORMALS] = "byte-normals",
        [LIMIT_WORDS] = "words",
        [LIMIT_KEYS] = "keys",
        [LIMIT_LINES] = "lines",
        [LIMIT_ADDERS] = "adders",
        [LIMIT_GATHER] = "gather",
    };
    return names[limit];
}

size_t probe_vector_bytes(const char *isa) {
    if (isa && facts_of_isa(isa).vector_bytes)
        return facts_of_isa(isa).vector_bytes;
    size_t widest = 16;
    for (isa_index i = 0; i < ISA_COUNT; i++)
        if (known_isas[i].rank && ssk_isa_description(known_isas[i].name))
            widest = max_size(widest, known_isas[i].vector_bytes);
    return widest;
}

static const probe_loops *loops_of(size_t vector_bytes) {
#ifdef __x86_64__
    if (vector_bytes > 16)
        return vector_bytes == 64 ? &probe_loops_64 : &probe_loops_32;
#endif
    (void)vector_bytes;
    return &probe_loops_16;
}

double probe_arithmetic(limit limit, size_t vector_bytes, int threads) {
    double units = 0;
#pragma omp parallel reduction(+ : units) num_threads(threads)
    units += loops_of(vector_bytes)->arithmetic[limit]();
    return units;
}

uint64_t probe_read(const void *data, size_t bytes, int pattern, int threads) {
    static const probe_loops *widest;
    if (!widest)
        widest = loops_of(probe_vector_bytes(NULL));
    size_t shares = (size_t)threads;
    if (threads == 1)
        return widest->read[pattern](data, bytes);
    uint64_t result = 0;
#pragma omp parallel for reduction(^ : result) num_threads(threads)
    for (size_t share = 0; share < shares; share++) {
        range own = share_of(bytes, 64, shares, share);
        result ^= widest->read[pattern]((const uint8_t *)data + own.first, own.count);
    }
    return result;
}
