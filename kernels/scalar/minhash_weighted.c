#include "variant.h"

static inline uint32_t bits_of(float value) {
    return load_u32(&value);
}

static inline float float_of(uint32_t bits) {
    return load_float(&bits);
}

/* In (0, 1], and precise near 0. */
static inline float uniform_of(uint32_t word) {
    return ((float)(int32_t)(word >> 1) + 0.5f) * 0x1p-31f;
}

/* -ln(1 - u) within 1e-6, from basic operations alone so that every machine agrees. With
 * 1 - u = m * 2^e and m near 1, that is 2 atanh((1 - m) / (1 + m)) - e ln 2. */
static inline float gap_of(uint32_t word) {
    const uint32_t root_half = 0x3f3504f3;
    uint32_t rest = bits_of(uniform_of(~word));
    int32_t octaves = (int32_t)(rest - root_half) >> 23;
    float mantissa = float_of(rest - ((uint32_t)octaves << 23));
    /* Where m is 1 - u itself, u has the digits that 1 - m has lost. */
    uint32_t unscaled = octaves == 0 ? UINT32_MAX : 0;
    float below_one =
        float_of((bits_of(uniform_of(word)) & unscaled) | (bits_of(1 - mantissa) & ~unscaled));
    float z = below_one / (1 + mantissa), square = z * z;
    return z * (2 + square * (2.0f / 3 + square * (2.0f / 5 + square * (2.0f / 7)))) -
           (float)octaves * 0.69314718f;
}

/* A gap is no less than its uniform, so this needs no logarithm. The margin covers rounding. */
static void find_strips(row_keys elements, const uint32_t *tops, size_t count, column_key gap,
                        uint32_t unit, uint32_t limit, uint32_t *restrict near) {
    enum { MARGIN = 256 };
    memset(near, 0, count * sizeof *near);
    for (uint32_t depth = STRIPS_KEPT; depth-- > 0;)
        for (size_t i = 0; i < count; i++) {
            uint32_t strip = tops[i] - depth, low = cell_key(elements.low[i], strip, 0);
            uint32_t word = coarse_word((row_keys){&low, elements.high + i}, 0, gap);
            near[i] =
                2 * near[i] + (bits_of(uniform_of(word)) + shift_of(unit - strip) < limit + MARGIN);
        }
}

static void throw_next(dart_cells *restrict cells, size_t count,
                       const column_key draws[DRAWS_FOR_A_DART], uint32_t limit,
                       darts *restrict thrown) {
    row_keys keys = {cells->low, cells->high};
    column_key gap = draws[0], place = draws[1], bin = draws[2];
    for (size_t i = 0; i < count; i++) {
        float gaps = cells->gaps[i] += gap_of(coarse_word(keys, i, gap));
        uint32_t rank = bits_of(cells->start[i] + gaps) + cells->shift[i];
        uint32_t height = coarse_word(keys, i, place), word = coarse_word(keys, i, bin);
        uint32_t inside = bits_of(gaps) < bits_of(CELL_AREA);
        thrown->rank[i] = rank | ((inside & (height >> 1 < cells->covered[i])) - 1);
        thrown->word[i] = word;
        thrown->name[i] = height + (word << 16 | word >> 16);
        thrown->goes_on[i] = inside & (rank < limit);
    }
}

void INSTALL(minhash_weighted)(minhash_weighted_kernels *kernels) {
    kernels->find_strips = find_strips;
    kernels->throw_next = throw_next;
}
