#include "variant.h"

/* Two stages a pass halve the loads and stores. */
static inline void two_stages(float *restrict a, float *restrict b, float *restrict c,
                              float *restrict d, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float front_sum = a[i] + b[i], front_difference = a[i] - b[i];
        float back_sum = c[i] + d[i], back_difference = c[i] - d[i];
        a[i] = front_sum + back_sum;
        b[i] = front_difference + back_difference;
        c[i] = front_sum - back_sum;
        d[i] = front_difference - back_difference;
    }
}

static inline void one_stage(float *restrict a, float *restrict b, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float sum = a[i] + b[i];
        b[i] = a[i] - b[i];
        a[i] = sum;
    }
}

ALWAYS_INLINE void pass(float *values, size_t count, size_t stride) {
    for (float *run = values; run < values + count; run += 4 * stride)
        two_stages(run, run + stride, run + 2 * stride, run + 3 * stride, stride);
}

/* The compiler can vectorise the short strides only if it knows them. */
static void transform(float *restrict values, const float *factors, size_t count,
                      uintptr_t upcoming) {
    (void)upcoming;
    for (size_t i = 0; i < count; i++)
        values[i] *= factors[i];
    pass(values, count, 1);
    pass(values, count, 4);
    pass(values, count, 16);
    size_t stride = MIN_TRANSFORM;
    for (; 4 * stride <= count; stride *= 4)
        pass(values, count, stride);
    if (stride < count)
        one_stage(values, values + stride, stride);
}

void INSTALL(hadamard)(hadamard_kernels *kernels) {
    kernels->transform = transform;
}
