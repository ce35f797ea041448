#include "sketch/rotation.h"

#include <math.h>

/* With one round, two non-zeros at 60 degrees read as 45. */
enum { ROUNDS = 3 };

ssk_status ssk_make_rotation(ssk_context *context, ssk_sketcher *sketcher, size_t length,
                             rotation *made) {
    size_t block = (size_t)1 << (63 - __builtin_clzll(length));
    size_t count = ROUNDS * (block < length ? 2 * block : block);
    *made = (rotation){length, block, ssk_take_raw(&sketcher->memory, count, sizeof(float))};
    if (!made->factors)
        return out_of_memory(context);
    uint64_t stream = stream_of(sketcher->blank->options.seed, STREAM_TRANSFORMS);
    float scale = (float)(1 / sqrt((double)block));
    for (size_t first = 0; first < count; first += 64) {
        uint64_t signs = stream_key(stream, first / 64);
        for (size_t i = 0; i < 64; i++)
            made->factors[first + i] = negate_if(scale, (uint32_t)(signs >> i));
    }
    return SSK_OK;
}

/* The two blocks may hardly overlap. This carries half of each one's energy into the other. */
static void mix_halves(float *restrict front, float *restrict back, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float sum = front[i] + back[i], difference = front[i] - back[i];
        front[i] = sum * (float)M_SQRT1_2;
        back[i] = difference * (float)M_SQRT1_2;
    }
}

void ssk_rotate(const kernel_table *kernels, const rotation *rotation, float *values,
                row_view row) {
    size_t length = rotation->length, block = rotation->block;
    uintptr_t upcoming = (uintptr_t)row.values + row.count * sizeof(float) + PREFETCH_BYTES;
    const float *factors = rotation->factors;
    for (size_t round = 0; round < ROUNDS; round++, factors += block, upcoming += block) {
        if (block < length && round > 0)
            mix_halves(values, values + length / 2, length / 2);
        kernels->hadamard.transform(values, factors, block, upcoming);
        if (block < length)
            kernels->hadamard.transform(values + length - block, factors += block, block,
                                        upcoming += block);
    }
}
