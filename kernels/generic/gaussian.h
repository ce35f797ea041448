#pragma once

#include "variant.h"

/* Fetches `count` more vectors of the next tile. All at once would stall until most had arrived. */
static inline void prefetch_tile(const matrix_patch *patch, size_t count, size_t *fetched) {
    for (; patch->upcoming && count && *fetched < TILE_VECTORS; count--, ++*fetched)
        for (size_t line = 0; line <= patch->columns * sizeof(float); line += 64)
            prefetch_address(patch->upcoming + *fetched * patch->upcoming_stride + line);
}
