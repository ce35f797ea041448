/* What the two forms of MinHash share. */
#pragma once

#include "sketch/method.h"

enum { PIECE = 1024 };

/* The 64-bit keys of up to PIECE elements. */
typedef struct {
    _Alignas(64) uint32_t low[PIECE], high[PIECE];
    size_t count;
} element_keys;

/* Hashes the set's elements among entries [first, first + PIECE) of a row. */
void ssk_hash_piece(const sketch_job *job, row_view row, size_t first, element_keys *keys);
/* Scrambles the minima, and stores their low bits and the set's size as row `row` of the job. */
void ssk_write_minima(const sketch_job *job, size_t row, uint32_t *minima, size_t elements);
