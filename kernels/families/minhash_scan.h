/* Comparing MinHash signatures. An entry has 32 bits, or else its bits lie in consecutive planes.
 */
#pragma once

#include "common/distances.h"

enum { PLANE_PIECE = 16 };

typedef struct {
    scan_kernel *scan; /* counts unequal 32-bit entries */
    /* Counts the positions where any of `planes` consecutive bit vectors differ. */
    uint32_t (*plane_mismatches)(const uint8_t *a, const uint8_t *b, size_t plane_bytes,
                                 size_t planes);
    /* ORs the differences of each code's planes into one, padded with zeros to whole pieces. Planes
     * are read in whole pieces, and so past the end of the query and of the codes. */
    void (*merge_planes)(const uint8_t *query, const uint8_t *codes, size_t count,
                         size_t plane_bytes, size_t planes, uint8_t *merged);
} minhash_scan_kernels;
