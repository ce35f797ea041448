/* The Hamming distance between two codes is the number of bits in which they differ. */
#pragma once

#include "common/distances.h"

enum {
    CODE_LANES = 16, /* transposed codes are stored as [group][word][CODE_LANES] */
    TRANSPOSED_MAX_BYTES = 512,
};

typedef struct {
    /* Returns the distance between two codes of any length. */
    uint64_t (*distance)(const uint8_t *a, const uint8_t *b, size_t bytes);
    /* Compares one query with codes that lie back to back. */
    scan_kernel *scan;
    /* Does the same on whole groups of transposed codes, whose length is whole words. It is NULL
     * where that gains nothing. */
    scan_kernel *scan_transposed;
} hamming_kernels;
