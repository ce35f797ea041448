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

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
    kernels->plane_mismatches = plane_mismatches;
    kernels->merge_planes = merge_planes;
}
