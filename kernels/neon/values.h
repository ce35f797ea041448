/* Values of any type as a vector of floats. */
#pragma once

#include "lanes.h"

/* Each of four bytes becomes the highest of a word, which then converts as a fixed-point number. */
static inline uint8x16_t to_high_bytes(const char *from) {
    const uint8x16_t order = {16, 16, 16, 0, 16, 16, 16, 1, 16, 16, 16, 2, 16, 16, 16, 3};
    return vqtbl1q_u8(vreinterpretq_u8_u32(vdupq_n_u32(load_u32(from))), order);
}

ALWAYS_INLINE floats load_values(typed_values x, size_t first) {
    const char *from = values_from(x, first).start;
    switch (x.type) {
    case SSK_FLOAT32:
        return load_floats((const float *)from);
    case SSK_FLOAT64:
        return vcvt_high_f32_f64(vcvt_f32_f64(vld1q_f64((const double *)from)),
                                 vld1q_f64((const double *)from + 2));
    case SSK_FLOAT16:
        return vcvt_f32_f16(vreinterpret_f16_u8(vld1_u8((const void *)from)));
    case SSK_BFLOAT16:
        return vreinterpretq_f32_u32(
            vshll_n_u16(vreinterpret_u16_u8(vld1_u8((const void *)from)), 16));
    case SSK_INT8:
        return vcvtq_n_f32_s32(vreinterpretq_s32_u8(to_high_bytes(from)), 24);
    case SSK_UINT8:
        return vcvtq_n_f32_u32(vreinterpretq_u32_u8(to_high_bytes(from)), 24);
    }
    __builtin_unreachable();
}

typedef float64x2_t doubles;

static inline doubles add_square(const float *from, doubles sums) {
    doubles wide = vcvt_f64_f32(vld1_f32(from));
    return vfmaq_f64(sums, wide, wide);
}
