#include "generic/scans.h"

static inline uint64_t mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint32_t count = 0;
    for (size_t i = 0; i < bytes / 4; i++)
        count += load_u32(a + 4 * i) != load_u32(b + 4 * i);
    return count;
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    return scan_singly(mismatches, query, codes, 0, count, bytes, distances, UINT32_MAX);
}

static uint32_t plane_mismatches(const uint8_t *a, const uint8_t *b, size_t plane_bytes,
                                 size_t planes) {
    uint32_t count = 0;
    for (size_t start = 0; start < plane_bytes; start += 8) {
        size_t left = plane_bytes - start;
        uint64_t differing = 0;
        for (size_t at = start; at < planes * plane_bytes; at += plane_bytes)
            differing |= left >= 8 ? load_u64(a + at) ^ load_u64(b + at)
                                   : load_tail(a + at, left) ^ load_tail(b + at, left);
        count += (uint32_t)__builtin_popcountll(differing);
    }
    return count;
}

typedef uint64_t piece __attribute__((vector_size(PLANE_PIECE)));

static inline piece load_piece(const uint8_t *from) {
    piece loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

ALWAYS_INLINE void merge_piece(const uint8_t *query, const uint8_t *codes, size_t count,
                               size_t plane_bytes, size_t planes, piece kept,
                               uint8_t *restrict merged) {
    size_t stride = round_up(plane_bytes, PLANE_PIECE);
    piece asked[16];
    UNROLLED for (size_t plane = 0; plane < planes; plane++) asked[plane] =
        load_piece(query + plane * plane_bytes);
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++, codes += planes * plane_bytes, merged += stride) {
        piece differing = {0};
        UNROLLED for (size_t plane = 0; plane < planes; plane++) {
            if (plane % 4 == 0)
                prefetch_ahead(codes + plane * plane_bytes);
            differing |= asked[plane] ^ load_piece(codes + plane * plane_bytes);
        }
        differing &= kept;
        memcpy(merged, &differing, sizeof differing);
    }
}

static void merge_planes(const uint8_t *query, const uint8_t *codes, size_t count,
                         size_t plane_bytes, size_t planes, uint8_t *merged) {
    for (size_t at = 0; at < plane_bytes; at += PLANE_PIECE) {
        piece kept = {0};
        memset(&kept, 0xff, min_size(PLANE_PIECE, plane_bytes - at));
        if (planes == 2)
            merge_piece(query + at, codes + at, count, plane_bytes, 2, kept, merged + at);
        else if (planes == 3)
            merge_piece(query + at, codes + at, count, plane_bytes, 3, kept, merged + at);
        else if (planes == 4)
            merge_piece(query + at, codes + at, count, plane_bytes, 4, kept, merged + at);
        else if (planes == 8)
            merge_piece(query + at, codes + at, count, plane_bytes, 8, kept, merged + at);
        else
            merge_piece(query + at, codes + at, count, plane_bytes, 16, kept, merged + at);
    }
}

static void narrow(const uint8_t *codes, size_t count, size_t entries,
                   uint16_t *restrict narrowed) {
    size_t padded = round_up(entries, NARROW_PADDING);
    for (size_t code = 0; code < count; code++, codes += 4 * entries, narrowed += padded) {
        for (size_t line = 0; line < 4 * entries; line += 64)
            prefetch_ahead(codes + line);
        for (size_t i = 0; i < entries; i++)
            narrowed[i] = (uint16_t)(entry_hash(load_u32(codes + 4 * i)) >> 16);
        if (entries < padded)
            memset(narrowed + entries, 0, (padded - entries) * sizeof *narrowed);
    }
}

static inline uint64_t narrow_mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint16_t count = 0;
    for (size_t i = 0; i < bytes / 2; i++)
        count = (uint16_t)(count + (load_u16(a + 2 * i) != load_u16(b + 2 * i)));
    return count;
}

static uint32_t scan_narrow(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                            uint32_t *distances) {
    return scan_singly(narrow_mismatches, query, codes, 0, count, bytes, distances, UINT32_MAX);
}

/* The tests have a loop of their own, which the compiler can vectorise. */
static size_t filter(entry_filter filter, const uint8_t *entries, size_t count,
                     uint16_t *restrict positions) {
    uint32_t missing[FILTERED_AT_ONCE];
    for (size_t line = 0; line < 4 * count; line += 64)
        prefetch_ahead(entries + line);
    for (size_t i = 0; i < count; i++) {
        uint32_t hash = entry_hash(load_u32(entries + 4 * i));
        missing[i] =
            filter_bits(hash, filter.shift) & ~filter.words[(int32_t)(hash >> filter.shift)];
    }
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        positions[found] = (uint16_t)i;
        found += !missing[i];
    }
    return found;
}

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
    kernels->plane_mismatches = plane_mismatches;
    kernels->merge_planes = merge_planes;
    kernels->narrow = narrow;
    kernels->scan_narrow = scan_narrow;
    kernels->filter = filter;
}
