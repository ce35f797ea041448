/* With one byte of 16 codes in a register, TBL looks a nibble up for all of them. */
#include "bytes.h"

enum { INTERLEAVED = false };

static inline uint8x16_t nibbles_of(uint8x16_t bytes, size_t high) {
    return high ? vshrq_n_u8(bytes, 4) : vandq_u8(bytes, vdupq_n_u8(15));
}

typedef struct {
    uint16x8_t front, back;
} tally;

static inline void add_entries(tally *tally, const uint8x16_t entries[4]) {
    uint8x16_t bytes = vaddq_u8(vaddq_u8(entries[0], entries[1]), vaddq_u8(entries[2], entries[3]));
    tally->front = vaddw_u8(tally->front, vget_low_u8(bytes));
    tally->back = vaddw_high_u8(tally->back, bytes);
}

static inline void write_sums(tally tally, bool continues, uint32_t *sums) {
    const uint32x4_t wide[4] = {vmovl_u16(vget_low_u16(tally.front)), vmovl_high_u16(tally.front),
                                vmovl_u16(vget_low_u16(tally.back)), vmovl_high_u16(tally.back)};
    UNROLLED for (size_t i = 0; i < 4; i++, sums += LANES)
        vst1q_u32(sums, continues ? vaddq_u32(wide[i], vld1q_u32(sums)) : wide[i]);
}

static inline tally from_packed(tally places) {
    return (tally){vuzp1q_u16(places.front, places.back), vuzp2q_u16(places.front, places.back)};
}

/* There are registers enough. */
static inline void keep_tally(const tally *tally) {
    (void)tally;
}

enum { TILE_PARTS = 2 };

#include "generic/rabitq.h"

static inline floats load_sums(const uint32_t *sums) {
    return vcvtq_f32_u32(vld1q_u32(sums));
}

static inline floats fused(floats a, floats b, floats addend) {
    return vfmaq_f32(addend, a, b);
}

static inline uint32_t lanes_within(floats keys, floats bounds) {
    return vaddvq_u32(~vcgtq_f32(keys, bounds) & (uint32x4_t){1, 2, 4, 8});
}

static inline floats lesser(floats a, floats b) {
    return vminq_f32(a, b);
}

static inline floats roots_of_sizes(floats values) {
    return vsqrtq_f32(vabsq_f32(values));
}

#include "generic/rabitq_screen.h"

#include "generic/rabitq_packed.h"

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->spread = spread;
    kernels->scan_spread = scan_spread;
    kernels->screen = screen;
    kernels->screen_packed = screen_packed;
}
