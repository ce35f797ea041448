#include "harness/probe_loops.h"

#include "harness/probe.h"
#include "variant.h"

typedef uint64_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));

/* Enough independent sums to cover the latency of every FMA pipe. */
#ifdef __aarch64__
enum { CHAINS = 24 };
#else
enum { CHAINS = 12 };
#endif
enum { LANES = VECTOR_BYTES / sizeof(float), STEP_BYTES = 256 };

static uint64_t read_bytes(const uint8_t *data, size_t bytes) {
    words seen[STEP_BYTES / 64] = {{0}};
    size_t i = 0;
    for (; i + STEP_BYTES <= bytes; i += STEP_BYTES) {
        UNROLLED for (size_t at = 0; at < STEP_BYTES; at += VECTOR_BYTES) {
            words loaded;
            if (at % 64 == 0)
                prefetch_ahead(data + i + at);
            memcpy(&loaded, data + i + at, sizeof loaded);
            seen[at / 64] ^= loaded;
        }
    }
    words all = seen[0] ^ seen[1] ^ seen[2] ^ seen[3];
    uint64_t result = 0;
    for (size_t lane = 0; lane < VECTOR_BYTES / 8; lane++)
        result ^= all[lane];
    for (; i < bytes; i++)
        result ^= data[i];
    return result;
}

/* Built with contraction on, so that each step is one fused instruction. */
static float multiply_add(float factor) {
    floats sums[CHAINS], factors = (floats){0} + factor, total = {0};
    UNROLLED for (size_t chain = 0; chain < CHAINS / 2; chain++) {
        sums[2 * chain] = factors + (float)chain;
        sums[2 * chain + 1] = factors - (float)(chain + 1);
    }
    for (size_t step = 0; step < PROBE_MULTIPLY_ADDS / (CHAINS * LANES); step++) {
        UNROLLED for (size_t chain = 0; chain < CHAINS / 2; chain++) {
            sums[2 * chain] = sums[2 * chain] * factors + factors;
            sums[2 * chain + 1] = sums[2 * chain + 1] * factors + factors;
        }
    }
    UNROLLED for (size_t chain = 0; chain < CHAINS / 2; chain++) total +=
        sums[2 * chain] + sums[2 * chain + 1];
    float result = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        result += total[lane];
    return result;
}

const probe_loops PROBE_LOOPS = {read_bytes, multiply_add};
