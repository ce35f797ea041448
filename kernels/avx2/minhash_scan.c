#include "lanes.h"

/* A comparison gives -1 for each equal entry, so every lane starts from its number of entries. */
ALWAYS_INLINE __m256i mismatches(const uint8_t *a, const uint8_t *b, size_t bytes, size_t ahead) {
    __m256i counts = splat((uint32_t)divide_up(bytes, 32));
    size_t i = 0;
    for (; i + 128 <= bytes; i += 128) {
        prefetch_at(b + i, ahead);
        prefetch_at(b + i + 64, ahead);
        UNROLLED for (size_t at = 0; at < 128; at += 32) counts =
            _mm256_add_epi32(counts, _mm256_cmpeq_epi32(load(a + i + at), load(b + i + at)));
    }
    for (; i + 32 <= bytes; i += 32)
        counts = _mm256_add_epi32(counts, _mm256_cmpeq_epi32(load(a + i), load(b + i)));
    if (i == bytes)
        return counts;
    __m256i last_a = i ? load_last(a + bytes, bytes - i) : load_partial(a, bytes / 4);
    __m256i last_b = i ? load_last(b + bytes, bytes - i) : load_partial(b, bytes / 4);
    return _mm256_add_epi32(counts, _mm256_cmpeq_epi32(last_a, last_b));
}

static inline __m256i equal_in_line(__m256i front, __m256i back, const uint8_t *line) {
    return _mm256_add_epi32(_mm256_cmpeq_epi32(front, load(line)),
                            _mm256_cmpeq_epi32(back, load(line + 32)));
}

/* For whole cache lines that are at hand. Loads are the limit, and here eight codes share those of
 * the query. */
static inline __m256i eight_distances(const uint8_t *query, const uint8_t *codes, size_t bytes) {
    __m256i equal[LANES] = {0};
    for (size_t at = 0; at < bytes; at += 64) {
        __m256i front = load(query + at), back = load(query + at + 32);
        UNROLLED for (size_t i = 0; i < LANES; i++) {
            const uint8_t *line = codes + i * bytes + at;
            prefetch_ahead(codes + LANES * at + 64 * i);
            equal[i] = _mm256_add_epi32(equal[i], equal_in_line(front, back, line));
        }
    }
    return _mm256_add_epi32(sum_each(equal), splat((uint32_t)(bytes / 4)));
}

/* Two codes of each stream. Memory is quickest when the streams take turns line by line. */
static inline __m256i streamed_distances(const uint8_t *query, const uint8_t *codes, size_t bytes,
                                         size_t stream_bytes) {
    __m256i equal[LANES] = {0};
    UNROLLED for (size_t i = 0; i < 2; i++, codes += bytes) {
        for (size_t at = 0; at < bytes; at += 64) {
            __m256i front = load(query + at), back = load(query + at + 32);
            UNROLLED for (size_t s = 0; s < STREAMS; s++) {
                const uint8_t *line = codes + s * stream_bytes + at;
                prefetch_in_stream(line);
                equal[2 * s + i] =
                    _mm256_add_epi32(equal[2 * s + i], equal_in_line(front, back, line));
            }
        }
    }
    return _mm256_add_epi32(sum_each(equal), splat((uint32_t)(bytes / 4)));
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    size_t each = bytes % 64 ? 0 : stream_codes(count, bytes), first = STREAMS * each;
    __m256i least = splat(UINT32_MAX);
    for (size_t done = 0; done < each; done += 2) {
        uint32_t pairs[STREAMS][2];
        __m256i sums = streamed_distances(query, codes + done * bytes, bytes, each * bytes);
        store(*pairs, sums);
        UNROLLED for (size_t s = 0; s < STREAMS; s++)
            memcpy(distances + s * each + done, pairs[s], sizeof pairs[s]);
        least = _mm256_min_epu32(least, sums);
    }
    for (; bytes % 64 == 0 && first + LANES <= count; first += LANES) {
        __m256i sums = eight_distances(query, codes + first * bytes, bytes);
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    uint32_t rest = scan_by_lanes(mismatches, sum_each, query, codes + first * bytes, count - first,
                                  bytes, distances + first);
    return least_of_lanes(_mm256_min_epu32(least, splat(rest)));
}

/* Eight codes share each load of the query. */
static uint32_t scan_narrow(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                            uint32_t *restrict distances) {
    __m256i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES, codes += LANES * bytes) {
        __m256i equal[LANES] = {0};
        for (size_t at = 0; at < bytes; at += 64) {
            __m256i front = load(query + at), back = load(query + at + 32);
            const uint8_t *line = codes + at;
            UNROLLED for (size_t i = 0; i < LANES; i++, line = next_code(line, bytes)) equal[i] =
                _mm256_sub_epi16(equal[i],
                                 _mm256_add_epi16(_mm256_cmpeq_epi16(front, load(line)),
                                                  _mm256_cmpeq_epi16(back, load(line + 32))));
        }
        __m256i sums = _mm256_sub_epi32(splat((uint32_t)(bytes / 2)),
                                        _mm256_madd_epi16(sum_each(equal), splat(0x00010001)));
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    return least_of_lanes(least);
}

typedef uint32_t word_vector __attribute__((vector_size(32)));

static inline uint32_t odd_lanes(const word_vector words[32 / LANES]) {
    uint32_t bits = 0;
    UNROLLED for (size_t v = 0; v < 32 / LANES; v++) bits |=
        (uint32_t)_mm256_movemask_ps((floats)(words[v] << 31)) << v * LANES;
    return bits;
}

#include "generic/minhash_scan.h"

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
    kernels->scan_narrow = scan_narrow;
    kernels->filter = filter;
}
