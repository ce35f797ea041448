/* These kernels compare MinHash signatures. An entry has either 32 bits in one place, or fewer bits
 * that lie in consecutive planes. A plane holds one bit of every entry. */
#pragma once

#include "common/distances.h"

enum {
    PLANE_PIECE = 16,
    NARROW_PADDING = 32, /* narrow codes are padded with zeros to this many entries */
    NARROW_CODES = 16,   /* and are scanned in one or more whole groups of this many */
    NARROW_MAX_ENTRIES = 4096,
    FILTERED_AT_ONCE = 512,
};

/* All of an entry reaches the high bits of its hash, in case the entries are not random. */
static inline uint32_t entry_hash(uint32_t entry) {
    return entry * UINT32_C(0x9e3779b1);
}

/* A Bloom filter. The high bits of a hash pick a word, and the next ones two of its bits. */
typedef struct {
    uint32_t *words;
    uint32_t shift; /* 32 less the bits of a word's index; at least 10 */
} entry_filter;

static inline uint32_t filter_bits(uint32_t hash, uint32_t shift) {
    return 1u << (hash >> (shift - 5) & 31) | 1u << (hash >> (shift - 10) & 31);
}

typedef struct {
    scan_kernel *scan; /* counts unequal 32-bit entries */
    /* Counts the positions where any of `planes` consecutive bit vectors differ. */
    uint32_t (*plane_mismatches)(const uint8_t *a, const uint8_t *b, size_t plane_bytes,
                                 size_t planes);
    /* ORs the differences of each code's planes into one, padded with zeros to whole pieces. Planes
     * are read in whole pieces, and so past the end of the query and of the codes. */
    void (*merge_planes)(const uint8_t *query, const uint8_t *codes, size_t count,
                         size_t plane_bytes, size_t planes, uint8_t *merged);

    /* Keeps the high 16 bits of each entry's hash. */
    void (*narrow)(const uint8_t *codes, size_t count, size_t entries, uint16_t *narrowed);
    /* Counts unequal 16-bit entries. That takes half as long as `scan`, and gives a lower bound on
     * its result. */
    scan_kernel *scan_narrow;
    /* Lists the positions of the entries that the filter may hold, and returns their number. It
     * takes up to FILTERED_AT_ONCE, and may write to as many positions. */
    size_t (*filter)(entry_filter filter, const uint8_t *entries, size_t count,
                     uint16_t *positions);
} minhash_scan_kernels;
