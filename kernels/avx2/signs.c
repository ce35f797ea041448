#include "lanes.h"

static inline __m256i not_negative(floats values) {
    return _mm256_castps_si256(_mm256_cmp_ps(values, _mm256_setzero_ps(), _CMP_GE_OQ));
}

/* x * 0 is NaN unless x is finite, and a NaN stays in the poison for good. */
static inline floats poison_of(floats values, floats poison) {
    return _mm256_fmadd_ps(values, _mm256_setzero_ps(), poison);
}

/* One movemask serves four vectors. Packing works within halves, so the order is then mended. */
static inline uint32_t pack_word(const float *values, floats poison[4]) {
    __m256i masks[4];
    UNROLLED for (size_t i = 0; i < 4; i++) {
        floats loaded = load_floats(values + i * LANES);
        masks[i] = not_negative(loaded);
        poison[i] = poison_of(loaded, poison[i]);
    }
    __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32(masks[0], masks[1]),
                                       _mm256_packs_epi32(masks[2], masks[3]));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

static bool pack(const float *values, size_t count, uint8_t *bits) {
    floats poison[4] = {0};
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        prefetch_ahead(values + i);
        prefetch_ahead(values + i + 16);
        memcpy(bits + i / 8, &(uint32_t){pack_word(values + i, poison)}, 4);
    }
    for (; i < count; i += LANES) {
        floats last = i + LANES <= count ? load_floats(values + i)
                                         : _mm256_castsi256_ps(load_partial(values + i, count - i));
        unsigned byte = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(not_negative(last)));
        bits[i / 8] = (uint8_t)_bzhi_u32(byte, (unsigned)(count - i));
        poison[0] = poison_of(last, poison[0]);
    }
    return !_mm256_movemask_ps(
        _mm256_cmp_ps(poison[0] + poison[1], poison[2] + poison[3], _CMP_UNORD_Q));
}

static inline uint64_t marks_of(const uint8_t *flags) {
    uint64_t zeros = 0;
    UNROLLED for (size_t half = 0; half < 64; half += 32) zeros |=
        (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(flags + half), splat(0)))
        << half;
    return ~zeros;
}

#include "generic/flags.h"

void INSTALL(signs)(signs_kernels *kernels) {
    kernels->pack = pack;
    kernels->pack_flags = pack_flags;
}
