/* A store across two vectors of slots is slow, and stalls the next run's load of them. So whole
 * vectors of slots are kept, and a permute shifts the signed inputs onto them. */
#include "values.h"

enum { KEYS_AT_ONCE = 64 };

static inline floats with_signs(floats values, __mmask16 signs) {
    return _mm512_mask_xor_ps(values, signs, values, _mm512_set1_ps(-0.0f));
}

static inline void add_to(float *slots, floats values) {
    store_floats(slots, load_floats(slots) + values);
}

ALWAYS_INLINE void add_known(uint64_t signs, typed_values x, size_t count, float *sums) {
    size_t i = 0;
    for (; i + 64 <= count; i += 64) {
        uint64_t bits = stream_key(signs, i / 64);
        prefetch_values(x, i, 64);
        UNROLLED for (size_t at = 0; at < 64; at += LANES)
            add_to(sums + i + at, with_signs(load_values(x, i + at), (__mmask16)(bits >> at)));
    }
    for (uint64_t bits = stream_key(signs, i / 64); i < count; i += LANES, bits >>= LANES) {
        __mmask16 present = first_lanes(count - i);
        floats values = with_signs(load_masked_values(x, i, present), (__mmask16)bits);
        _mm512_mask_storeu_ps(sums + i, present, _mm512_maskz_loadu_ps(present, sums + i) + values);
    }
}

static void add_signed(uint64_t signs, typed_values x, size_t count, float *sums) {
    WITH_KNOWN_TYPE(x, add_known(signs, x, count, sums))
}

static __attribute__((noinline)) void hash_keys(uint64_t stream, uint64_t keys[KEYS_AT_ONCE]) {
    for (size_t i = 0; i < KEYS_AT_ONCE; i++)
        keys[i] = stream_key(stream, i);
}

/* Keys are hashed in vectors, ahead of their use. A mask of signs is then a plain load. */
static inline const uint64_t *next_key(uint64_t stream, size_t *used, uint64_t *keys) {
    if (__builtin_expect(*used % KEYS_AT_ONCE == 0, 0))
        hash_keys(stream_skip(stream, *used), keys);
    return keys + (*used)++ % KEYS_AT_ONCE;
}

static inline __mmask16 mask_at(const uint64_t *key, size_t first) {
    __mmask16 mask;
    memcpy(&mask, (const char *)key + first / 8, sizeof mask);
    return mask;
}

/* A run on one ring. */
typedef struct {
    __m512i shift;
    float *slots;
} landing;

static inline landing landing_at(float *slots, size_t rotation) {
    const __m512i unshifted =
        _mm512_setr_epi32(16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31);
    return (landing){_mm512_sub_epi32(unshifted, splat(rotation % LANES)),
                     slots + rotation / LANES * LANES};
}

ALWAYS_INLINE void land(landing *landings, size_t rings, floats *earlier, floats values) {
    UNROLLED for (size_t ring = 0; ring < rings; ring++) {
        add_to(landings[ring].slots,
               _mm512_permutex2var_ps(*earlier, landings[ring].shift, values));
        landings[ring].slots += LANES;
    }
    *earlier = values;
}

ALWAYS_INLINE void fold_rings(ring_keys keys, size_t rings, uint64_t first_run, size_t runs,
                              typed_values x, float *slots) {
    _Alignas(64) uint64_t sign_keys[KEYS_AT_ONCE], rotation_keys[KEYS_AT_ONCE];
    uint64_t signs = signs_of_run(&keys, first_run),
             rotations = stream_skip(keys.rotations, first_run);
    for (size_t run = 0, used = 0; run < runs;) {
        uint64_t key = *next_key(rotations, &run, rotation_keys);
        landing landings[2];
        UNROLLED for (size_t ring = 0; ring < rings; ring++) landings[ring] =
            landing_at(slots + ring * ring_slots(&keys), rotation_from(&keys, key, ring));
        floats earlier = _mm512_setzero_ps();
        size_t left = keys.size;
        for (; left >= 64; left -= 64, x = values_from(x, 64)) {
            const uint64_t *bits = next_key(signs, &used, sign_keys);
            prefetch_values(x, 0, 64);
            UNROLLED for (size_t i = 0; i < 64; i += LANES)
                land(landings, rings, &earlier, with_signs(load_values(x, i), mask_at(bits, i)));
        }
        if (left) {
            const uint64_t *bits = next_key(signs, &used, sign_keys);
            for (size_t i = 0; i < left; i += LANES) {
                prefetch_ahead(values_from(x, i).start);
                land(landings, rings, &earlier,
                     with_signs(load_masked_values(x, i, first_lanes(left - i)), mask_at(bits, i)));
            }
            x = values_from(x, left);
        }
        land(landings, rings, &earlier, _mm512_setzero_ps());
    }
}

static void fold(const ring_keys *keys, uint64_t first_run, size_t runs, typed_values x,
                 float *slots) {
    if (keys->rings == 1)
        WITH_KNOWN_TYPE(x, fold_rings(*keys, 1, first_run, runs, x, slots))
    else
        WITH_KNOWN_TYPE(x, fold_rings(*keys, 2, first_run, runs, x, slots))
}

void INSTALL(rotated)(rotated_kernels *kernels) {
    kernels->add_signed = add_signed;
    kernels->fold = fold;
}
