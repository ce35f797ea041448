#include "harness/probe.h"

#include "core/context.h"
#include "harness/probe_loops.h"

static const probe_loops *widest_loops(void) {
#ifdef __x86_64__
    if (ssk_isa_description("avx512"))
        return &probe_loops_64;
    if (ssk_isa_description("avx2"))
        return &probe_loops_32;
#endif
    return &probe_loops_16;
}

uint64_t probe_read(const void *data, size_t bytes, int threads) {
    const probe_loops *loops = widest_loops();
    size_t shares = (size_t)threads, lines = divide_up(bytes, 64);
    if (threads == 1)
        return loops->read(data, bytes);
    uint64_t result = 0;
#pragma omp parallel for reduction(^ : result) num_threads(threads)
    for (size_t share = 0; share < shares; share++) {
        size_t first = min_size(64 * share_start(lines, shares, share), bytes);
        size_t end = min_size(64 * share_start(lines, shares, share + 1), bytes);
        result ^= loops->read((const uint8_t *)data + first, end - first);
    }
    return result;
}

float probe_multiply_add(int threads) {
    const probe_loops *loops = widest_loops();
    float result = 0;
#pragma omp parallel reduction(+ : result) num_threads(threads)
    result += loops->multiply_add(0.5f);
    return result;
}
