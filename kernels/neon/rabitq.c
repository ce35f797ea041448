/* With one byte of 16 codes in a register, TBL looks a nibble up for all of them. */
#include "lanes.h"

typedef uint8x16_t byte_vector;
enum { ROWS = sizeof(byte_vector) };

/* Vector i becomes byte i of the codes. */
ALWAYS_INLINE void transpose(const uint8_t *codes, size_t bytes, uint8x16_t vectors[TABLE_PIECE]) {
    UNROLLED for (size_t i = 0; i < TABLE_PIECE; i++, codes = next_code(codes, bytes)) vectors[i] =
        vld1q_u8(codes);
    UNROLLED for (size_t stage = 0; stage < 4; stage++) {
        uint8x16_t zipped[TABLE_PIECE];
        UNROLLED for (size_t i = 0; i < TABLE_PIECE / 2; i++) {
            zipped[2 * i] = vzip1q_u8(vectors[i], vectors[i + 8]);
            zipped[2 * i + 1] = vzip2q_u8(vectors[i], vectors[i + 8]);
        }
        UNROLLED for (size_t i = 0; i < TABLE_PIECE; i++) vectors[i] = zipped[i];
    }
}

static inline uint8x16_t nibbles_of(uint8x16_t bytes, size_t high) {
    return high ? vshrq_n_u8(bytes, 4) : vandq_u8(bytes, vdupq_n_u8(15));
}

static inline uint8x16_t look_up(const uint8_t *table, uint8x16_t nibbles) {
    return vqtbl1q_u8(vld1q_u8(table), nibbles);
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

#include "generic/rabitq.h"

void INSTALL(rabitq)(rabitq_kernels *kernels) {
    kernels->scan = scan;
    kernels->spread = spread;
    kernels->scan_spread = scan_spread;
}
