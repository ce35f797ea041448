/* Weighted MinHash keeps, for each bin, the dart of least rank that lies below an element's weight.
 *
 * Each element has a plane whose axes are weight and rank. It is strewn with random darts, one to a
 * unit of area on average. A strip is the part of the plane between two powers of two of weight. It
 * is cut along the ranks into cells of CELL_AREA. Within a cell, the darts follow each other at
 * exponential gaps. Cells are independent, so each vector lane takes one. */
#pragma once

#include "common/generator.h"

enum {
    DART_BATCH = 512,
    CELL_AREA = 4,
    STRIPS_KEPT = 20, /* of an element; those below hold under 2^-19 of its weight */
    STRIP_BITS = 9,   /* every float's octave has a number below 2^this */
    DRAWS_FOR_A_DART = 3,
};

/* A rank is the bits of a float, the dart's area along its strip, plus the strip's shift. That
 * divides by the strip's width exactly, and keeps the order. */
enum { OCTAVE_OF_RANKS = 1 << 23, MAX_OCTAVES = 100 };
#define NO_RANK UINT32_MAX

typedef struct {
    _Alignas(64) uint32_t low[DART_BATCH], high[DART_BATCH]; /* the cell's key */
    uint32_t shift[DART_BATCH];
    uint32_t covered[DART_BATCH]; /* how much of the strip lies below the weight, of 2^31 */
    float start[DART_BATCH], gaps[DART_BATCH]; /* the area before the cell, and so far within it */
} dart_cells;

/* This holds the next dart of each cell. */
typedef struct {
    _Alignas(64) uint32_t rank[DART_BATCH];      /* NO_RANK if it is not below the weight */
    uint32_t word[DART_BATCH], name[DART_BATCH]; /* the first picks its bin */
    uint32_t goes_on[DART_BATCH];                /* 1 if the cell can have more below the limit */
} darts;

static inline uint32_t cell_key(uint32_t element_low, uint32_t strip, uint32_t cell) {
    uint32_t key = (element_low + strip + (cell << STRIP_BITS)) * UINT32_C(0x9e3779b9);
    return key ^ key >> 15;
}

static inline uint32_t shift_of(uint32_t octaves) {
    return (octaves < MAX_OCTAVES ? octaves : MAX_OCTAVES) * OCTAVE_OF_RANKS;
}

typedef struct {
    /* Sets bit d of near[i] unless strip tops[i] - d has no dart below `limit`. Strip `unit` has
     * no shift, and none is above it. */
    void (*find_strips)(row_keys elements, const uint32_t *tops, size_t count, column_key gap,
                        uint32_t unit, uint32_t limit, uint32_t *near);
    /* Draws the next dart of each of `count` cells, and adds its gap to the cell. */
    void (*throw_next)(dart_cells *cells, size_t count, const column_key draws[DRAWS_FOR_A_DART],
                       uint32_t limit, darts *thrown);
} minhash_weighted_kernels;
