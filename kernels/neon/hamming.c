#include "popcount.h"

static uint64_t hamming(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return hamming_by_runs(a, b, bytes);
}

void INSTALL(hamming)(kernel_table *table) {
    table->hamming = hamming;
}
