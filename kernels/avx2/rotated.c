#include "generic/rotated_placing.h"
#include "values.h"

/* Lane i is negated by bit first + i, which a shift takes to the sign's place. */
static inline floats with_signs(floats values, uint64_t bits, size_t first) {
    __m256i shifts = _mm256_sub_epi32(splat((uint32_t)(31 - first % 32)), lane_numbers());
    __m256i moved = _mm256_sllv_epi32(splat((uint32_t)(bits >> first / 32 * 32)), shifts);
    return xor_bits(values, _mm256_and_si256(moved, splat(0x80000000)));
}

/* Clears lane i unless first + i is from 0 to count - 1. */
static inline floats keep_lanes(floats values, size_t first, size_t count) {
    __m256i places = _mm256_add_epi32(splat((uint32_t)first), lane_numbers());
    __m256i kept = _mm256_cmpeq_epi32(_mm256_min_epu32(places, splat((uint32_t)count - 1)), places);
    return _mm256_and_ps(values, _mm256_castsi256_ps(kept));
}

#include "generic/rotated.h"

static void place(const ring_keys *given, const uint64_t *columns, size_t count,
                  placement (*restrict places)[PLACED_AT_ONCE]) {
    const ring_keys keys = *given;
    _Alignas(32) uint64_t turns[PLACED_AT_ONCE], signs[PLACED_AT_ONCE], offsets[PLACED_AT_ONCE];
    size_t whole = count / LANES * LANES;
    uint32_t size = (uint32_t)keys.size;
    split_columns(size, columns, count, turns, offsets, signs);
    hash_all(keys.rotations, 1, 0, turns, whole, turns);
    hash_all(keys.signs, 1, 0, signs, whole, signs);
    for (size_t i = 0; i < whole; i += LANES) {
        __m256i front = load(offsets + i), back = load(offsets + i + 4);
        __m256i negative =
            halves_of(_mm256_srlv_epi64(load(signs + i), front & splat_wide(63)),
                      _mm256_srlv_epi64(load(signs + i + 4), back & splat_wide(63)), false);
        for (size_t ring = 0; ring < keys.rings; ring++) {
            __m256i turned =
                reduce_words(halves_of(load(turns + i), load(turns + i + 4), ring == 0), size);
            __m256i slots = _mm256_add_epi32(turned, halves_of(front, back, false));
            __m256i wrap = _mm256_cmpgt_epi32(slots, splat(size - 1)) & splat(2 - 4 * size);
            slots = _mm256_slli_epi32(_mm256_add_epi32(slots, splat((uint32_t)ring * size)), 2);
            store(places[ring] + i,
                  in_order(_mm256_add_epi32(slots, wrap) | (negative & splat(1))));
        }
    }
    place_on_rings(&keys, turns, offsets, signs, (range){whole, count - whole}, places);
}

void INSTALL(rotated)(rotated_kernels *kernels) {
    kernels->add_signed = add_signed;
    kernels->fold = fold;
    kernels->place = place;
}
