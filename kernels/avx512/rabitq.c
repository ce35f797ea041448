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

static inline tally from_packed(tally tally) {
    return tally;
}

/* There are registers enough. */
static inline void keep_tally(const tally *tally) {
    (void)tally;
}

enum { TILE_PARTS = 2 };

#include "generic/rabitq.h"

static inline floats load_sums(const uint32_t *sums) {
    return _mm512_cvtepi32_ps(_mm512_loadu_si512(sums));
}

static inline floats fused(floats a, floats b, floats addend) {
    return _mm512_fmadd_ps(a, b, addend);
}

static inline uint32_t lanes_within(floats keys, floats bounds) {
    return _mm512_cmp_ps_mask(keys, bounds, _CMP_NGT_UQ);
}

static inline floats lesser(floats a, floats b) {
    return _mm512_min_ps(a, b);
}

static inline floats roots_of_sizes(floats values) {
    return _mm512_sqrt_ps(_mm512_abs_ps(values));
}

#include "generic/rabitq_screen.h"

#include "generic/rabitq_packed.h"

/* Each factor's 16 values lie in three vectors, at every third place. */
static void unzip(const rabitq_factors *factors, size_t count, row_terms *terms) {
    const __m512i thirds =
        _mm512_setr_epi32(0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45);
    float *const arrays[] = {terms->along, terms->length, terms->slope};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const float *from = (const float *)(factors + i);
        UNROLLED for (size_t factor = 0; factor < 3; factor++) {
            __m512i places = _mm512_add_epi32(thirds, splat((uint32_t)factor));
            floats early =
                _mm512_permutex2var_ps(load_floats(from), places, load_floats(from + LANES));
            prefetch_in_stream(from + factor * LANES);
            store_floats(
                arrays[factor] + i,
                _mm512_mask_permutexvar_ps(early, _mm512_cmpge_epu32_mask(places, splat(2 * LANES)),
                                           places, load_floats(from + 2 * LANES)));
        }
    }
    for (; i < count; i++)
        put_factors(factors[i], i, terms);
}

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->spread = spread;
    kernels->scan_spread = scan_spread;
    kernels->screen = screen;
    kernels->screen_packed = screen_packed;
    kernels->unzip = unzip;
}
