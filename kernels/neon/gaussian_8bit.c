#include "bytes.h"

static inline byte_vector entry_bytes(row_keys keys, size_t row, column_key column) {
    uint8x16_t bytes = vreinterpretq_u8_u32(fine_words(keys, row, column));
    return vaddq_u8(look_up(low_nibble_terms, vandq_u8(bytes, vdupq_n_u8(15))),
                    look_up(high_nibble_terms, vshrq_n_u8(bytes, 4)));
}

/* TBL takes a byte to the top of its lane, with zeros below. It has more pipes than a shift. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    uint32x4_t order = ((uint32x4_t){0, 4, 8, 12} + (uint32_t)byte) << 24 | 0x808080;
    return vcvtq_f32_s32(vreinterpretq_s32_u8(vqtbl1q_u8(bytes, vreinterpretq_u8_u32(order))));
}

#include "generic/gaussian_8bit.h"

void INSTALL(gaussian_8bit)(gaussian_8bit_kernels *kernels) {
    kernels->project = project;
    kernels->fill = fill;
}
