/* The Hamming distance between codes of bits. */
#pragma once

#include "common/distances.h"

enum {
    CODE_LANES = 16, /* transposed codes are stored as [group][word][CODE_LANES] */
    TRANSPOSED_MAX_BYTES = 512,
};

typedef struct {
    uint64_t (*distance)(const uint8_t *a, const uint8_t *b, size_t bytes);
    scan_kernel *scan;
    /* The same on whole groups of transposed codes of whole words; NULL where it gains nothing. */
    scan_kernel *scan_transposed;
} hamming_kernels;
