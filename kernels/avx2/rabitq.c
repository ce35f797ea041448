/* With one byte of 32 codes in a register, a byte shuffle looks a nibble up for all of them. */
#include "bytes.h"

/* `tally` parts the codes at even places from those at odd ones. */
enum { INTERLEAVED = true };

/* Shifts share their pipes with the shuffles on Zen, and multiplies do not. */
static inline __m256i shift_down(__m256i pairs, int bits) {
    return _mm256_mulhi_epu16(pairs, _mm256_set1_epi16((short)(0x10000 >> bits)));
}

static inline __m256i nibbles_of(__m256i bytes, size_t high) {
    return _mm256_and_si256(high ? shift_down(bytes, 4) : bytes, splat(0x0f0f0f0f));
}

/* Under the intrinsics' own type, GCC would copy each sum on every turn of a loop. */
typedef uint16_t halves __attribute__((vector_size(32)));

/* Pairs of bytes are added as they are. The odd bytes' own sums take them apart at the end. */
typedef struct {
    halves pairs, odd;
} tally;

static inline void add_entries(tally *tally, const __m256i entries[4]) {
    __m256i bytes = _mm256_add_epi8(_mm256_add_epi8(entries[0], entries[1]),
                                    _mm256_add_epi8(entries[2], entries[3]));
    tally->pairs += (halves)bytes;
    tally->odd += (halves)shift_down(bytes, 8);
}

static inline void write_sums(tally tally, bool continues, uint32_t *sums) {
    __m256i even = (__m256i)(tally.pairs - (tally.odd << 8)), odd = (__m256i)tally.odd;
    const __m128i parts[4] = {_mm256_castsi256_si128(even), _mm256_castsi256_si128(odd),
                              _mm256_extracti128_si256(even, 1), _mm256_extracti128_si256(odd, 1)};
    UNROLLED for (size_t i = 0; i < 4; i++, sums += LANES) {
        __m256i wide = _mm256_cvtepu16_epi32(parts[i]);
        store(sums, continues ? _mm256_add_epi32(wide, load(sums)) : wide);
    }
}

static inline tally from_packed(tally tally) {
    return tally;
}

static inline void keep_tally(tally *tally) {
    __asm__ volatile("" : "+x"(tally->pairs), "+x"(tally->odd));
}

enum { TILE_PARTS = 1 };

#include "generic/rabitq.h"

static inline floats load_sums(const uint32_t *sums) {
    return _mm256_cvtepi32_ps(load(sums));
}

static inline floats fused(floats a, floats b, floats addend) {
    return _mm256_fmadd_ps(a, b, addend);
}

static inline uint32_t lanes_within(floats keys, floats bounds) {
    return (uint32_t)_mm256_movemask_ps(_mm256_cmp_ps(keys, bounds, _CMP_NGT_UQ));
}

static inline floats lesser(floats a, floats b) {
    return _mm256_min_ps(a, b);
}

static inline floats roots_of_sizes(floats values) {
    return _mm256_sqrt_ps(_mm256_andnot_ps(_mm256_set1_ps(-0.0f), values));
}

#include "generic/rabitq_screen.h"

#include "generic/rabitq_packed.h"

/* The compiler crosses the halves of a register six times for this, which is slow on Zen. */
static void unzip(const rabitq_factors *factors, size_t count, row_terms *terms) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const float *from = (const float *)(factors + i);
        prefetch_ahead(from);
        prefetch_ahead(from + 12);
        floats first = _mm256_loadu2_m128(from + 12, from),
               second = _mm256_loadu2_m128(from + 16, from + 4),
               third = _mm256_loadu2_m128(from + 20, from + 8);
        floats early = _mm256_shuffle_ps(first, second, _MM_SHUFFLE(1, 0, 2, 1)),
               late = _mm256_shuffle_ps(second, third, _MM_SHUFFLE(2, 1, 3, 2));
        store_floats(terms->along + i, _mm256_shuffle_ps(first, late, _MM_SHUFFLE(2, 0, 3, 0)));
        store_floats(terms->length + i, _mm256_shuffle_ps(early, late, _MM_SHUFFLE(3, 1, 2, 0)));
        store_floats(terms->slope + i, _mm256_shuffle_ps(early, third, _MM_SHUFFLE(3, 0, 3, 1)));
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
