#include "generic/rotated_placing.h"

ALWAYS_INLINE void add_known(uint64_t signs, typed_values x, size_t count, float *restrict sums) {
    uint64_t key = 0;
    for (size_t start = 0; start < count; start += 32, key >>= 32) {
        if (start % 64 == 0)
            key = stream_key(signs, start / 64);
        uint32_t bits = (uint32_t)key, length = (uint32_t)min_size(32, count - start);
        for (uint32_t i = 0; i < length; i++)
            sums[start + i] += negate_if(read_value(x, start + i), bits >> i);
    }
}

static void add_signed(uint64_t signs, typed_values x, size_t count, float *sums) {
    WITH_KNOWN_TYPE(x, add_known(signs, x, count, sums))
}

static void fold(const ring_keys *keys, uint64_t first_run, size_t runs, typed_values x,
                 float *slots) {
    for (uint64_t run = first_run; run < first_run + runs; run++, x = values_from(x, keys->size))
        for (size_t ring = 0; ring < keys->rings; ring++)
            add_signed(signs_of_run(keys, run), x, keys->size,
                       slots + ring * ring_slots(keys) + rotation_of_run(keys, run, ring));
}

/* The division has its own loop, so that the compiler vectorises the hashing. */
static void place(const ring_keys *given, const uint64_t *columns, size_t count,
                  placement places[][PLACED_AT_ONCE]) {
    const ring_keys keys = *given;
    uint64_t runs[PLACED_AT_ONCE], words[PLACED_AT_ONCE], offsets[PLACED_AT_ONCE];
    split_columns(keys.size, columns, count, runs, offsets, words);
    place_on_rings(&keys, runs, offsets, words, (range){0, count}, places);
}

void INSTALL(rotated)(rotated_kernels *kernels) {
    kernels->add_signed = add_signed;
    kernels->fold = fold;
    kernels->place = place;
}
