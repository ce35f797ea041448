/* With one byte of 64 codes in a register, a byte shuffle looks a nibble up for all of them. */
#include "bytes.h"

/* `tally` parts the codes at even places from those at odd ones. */
enum { INTERLEAVED = true };

static inline __m512i nibbles_of(__m512i bytes, size_t high) {
    return _mm512_and_si512(high ? _mm512_srli_epi32(bytes, 4) : bytes, splat(0x0f0f0f0f));
}

/* Under the intrinsics' own type, GCC would copy each sum on every turn of a loop. */
typedef uint16_t halves __attribute__((vector_size(64)));

/* Pairs of bytes are added as they are. The odd bytes' own sums take them apart at the end. */
typedef struct {
    halves pairs, odd;
} tally;

static inline void add_entries(tally *tally, const __m512i entries[4]) {
    __m512i bytes = _mm512_add_epi8(_mm512_add_epi8(entries[0], entries[1]),
                                    _mm512_add_epi8(entries[2], entries[3]));
    tally->pairs += (halves)bytes;
    tally->odd += (halves)bytes >> 8;
}

static inline void write_sums(tally tally, bool continues, uint32_t *sums) {
    __m512i even = (__m512i)(tally.pairs - (tally.odd << 8)), odd = (__m512i)tally.odd;
    __m512i front =
        _mm512_permutex2var_epi64(even, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), odd);
    __m512i back =
        _mm512_permutex2var_epi64(even, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), odd);
    const __m256i parts[4] = {_mm512_castsi512_si256(front), _mm512_extracti64x4_epi64(front, 1),
                              _mm512_castsi512_si256(back), _mm512_extracti64x4_epi64(back, 1)};
    UNROLLED for (size_t i = 0; i < 4; i++, sums += LANES) {
        __m512i wide = _mm512_cvtepu16_epi32(parts[i]);
        _mm512_storeu_si512(sums,
                            continues ? _mm512_add_epi32(wide, _mm512_loadu_si512(sums)) : wide);
    }
}

enum { TILE_PARTS = 2 };

#include "generic/rabitq.h"

static inline floats load_sums(const uint32_t *sums) {
    return _mm512_cvtepi32_ps(_mm512_loadu_si512(sums));
}

static inline floats fused(floats a, floats b, floats addend) {
    return _mm512_fmadd_ps(a, b, addend);
}

static inline uint32_t lanes_within(floats keys, float bound) {
    return _mm512_cmp_ps_mask(keys, _mm512_set1_ps(bound), _CMP_NGT_UQ);
}

#include "generic/rabitq_screen.h"

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->spread = spread;
    kernels->scan_spread = scan_spread;
    kernels->screen = screen;
}
