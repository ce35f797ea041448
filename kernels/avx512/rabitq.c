/* With one byte of 64 codes in a register, a byte shuffle looks a nibble up for all of them. */
#include "bytes.h"

/* `tally` parts the codes at even places from those at odd ones. */
enum { INTERLEAVED = true };

static inline __m512i nibbles_of(__m512i bytes, size_t high) {
    return _mm512_and_si512(high ? _mm512_srli_epi32(bytes, 4) : bytes, splat(0x0f0f0f0f));
}

/* Pairs of bytes are added as they are. The odd bytes' own sums take them apart at the end. */
typedef struct {
    __m512i pairs, odd;
} tally;

static inline void add_entries(tally *tally, const __m512i entries[4]) {
    __m512i bytes = _mm512_add_epi8(_mm512_add_epi8(entries[0], entries[1]),
                                    _mm512_add_epi8(entries[2], entries[3]));
    tally->pairs = _mm512_add_epi16(tally->pairs, bytes);
    tally->odd = _mm512_add_epi16(tally->odd, _mm512_srli_epi16(bytes, 8));
}

static inline void write_sums(tally tally, bool continues, uint32_t *sums) {
    __m512i even = _mm512_sub_epi16(tally.pairs, _mm512_slli_epi16(tally.odd, 8));
    __m512i front =
        _mm512_permutex2var_epi64(even, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), tally.odd);
    __m512i back =
        _mm512_permutex2var_epi64(even, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), tally.odd);
    const __m256i parts[4] = {_mm512_castsi512_si256(front), _mm512_extracti64x4_epi64(front, 1),
                              _mm512_castsi512_si256(back), _mm512_extracti64x4_epi64(back, 1)};
    UNROLLED for (size_t i = 0; i < 4; i++, sums += LANES) {
        __m512i wide = _mm512_cvtepu16_epi32(parts[i]);
        _mm512_storeu_si512(sums,
                            continues ? _mm512_add_epi32(wide, _mm512_loadu_si512(sums)) : wide);
    }
}

#include "generic/rabitq.h"

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->spread = spread;
    kernels->scan_spread = scan_spread;
}
