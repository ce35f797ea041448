/* The code of a priority sample: its threshold, then `size` indices, then `size` values. The
 * indices ascend, and unused places at the end hold zeros. */
#pragma once

#include "sketch/method.h"

typedef struct {
    double threshold; /* the least rank that was left out, or infinity */
    uint64_t indices[];
} sample_code;

static inline size_t sample_code_bytes(size_t size) {
    return sizeof(sample_code) + round_up(size * (sizeof(uint64_t) + sizeof(float)), 8);
}

double ssk_sampled_inner_product(const ssk_sketches *sketches, const uint8_t *a, const uint8_t *b);
