/* What the forms of MinHash share. */
#pragma once

#include "sketch/method.h"

enum { PIECE = WIDENED_COLUMNS };

/* The 64-bit keys of up to PIECE elements. */
typedef struct {
    _Alignas(64) uint32_t low[PIECE], high[PIECE];
    size_t count;
} element_keys;

static inline void offer(uint64_t *bin, uint64_t value) {
    *bin = value < *bin ? value : *bin;
}

/* Hashes the set's elements among entries [first, first + PIECE) of a row. */
void ssk_hash_piece(const sketch_job *job, row_view row, size_t first, element_keys *keys);
/* Scrambles the minima, and stores their low bits and the set's size or weight as row `row`. */
void ssk_write_minima(const sketch_job *job, size_t row, const uint32_t *minima, double weight);
