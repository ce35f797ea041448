#include "lanes.h"

#include "generic/widening_loop.h"

/* Each of four bytes becomes the highest of a word, which then converts as a fixed-point number. */
static inline uint8x16_t to_high_bytes(const char *from) {
    const uint8x16_t order = {16, 16, 16, 0, 16, 16, 16, 1, 16, 16, 16, 2, 16, 16, 16, 3};
    return vqtbl1q_u8(vreinterpretq_u8_u32(vdupq_n_u32(load_u32(from))), order);
}

static inline floats read_float64(const char *from) {
    return vcvt_high_f32_f64(vcvt_f32_f64(vreinterpretq_f64_u8(vld1q_u8((const void *)from))),
                             vreinterpretq_f64_u8(vld1q_u8((const void *)(from + 16))));
}

static inline floats read_float16(const char *from) {
    return vcvt_f32_f16(vreinterpret_f16_u8(vld1_u8((const void *)from)));
}

static inline floats read_bfloat16(const char *from) {
    return vreinterpretq_f32_u32(vshll_n_u16(vreinterpret_u16_u8(vld1_u8((const void *)from)), 16));
}

static inline floats read_int8(const char *from) {
    return vcvtq_n_f32_s32(vreinterpretq_s32_u8(to_high_bytes(from)), 24);
}

static inline floats read_uint8(const char *from) {
    return vcvtq_n_f32_u32(vreinterpretq_u32_u8(to_high_bytes(from)), 24);
}

#include "generic/widening.h"

void INSTALL(widening)(widening_kernels *kernels) {
    install_wideners(kernels);
}
