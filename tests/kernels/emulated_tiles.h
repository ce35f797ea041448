/* AMX's few operations in plain C, after Intel's description of them. No emulator here has them. A
 * fault that would raise an exception on the hardware aborts. */
#pragma once

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local struct {
    uint8_t palette, reserved[15];
    uint16_t line_bytes[16];
    uint8_t lines[16];
    uint8_t data[8][16][64];
} tile_state;

static inline void emulated_release(void) {
    memset(&tile_state, 0, sizeof tile_state);
}

static inline void emulated_configure(const void *shapes) {
    static const uint8_t zeros[15];
    emulated_release();
    memcpy(&tile_state, shapes, 64);
    if (tile_state.palette != 1 || memcmp(tile_state.reserved, zeros, sizeof zeros) != 0)
        abort();
    for (int tile = 0; tile < 16; tile++)
        if (tile_state.lines[tile] > (tile < 8 ? 16 : 0) ||
            tile_state.line_bytes[tile] > (tile < 8 ? 64 : 0))
            abort();
}

static inline size_t lines_of(int tile) {
    if (!tile_state.lines[tile])
        abort();
    return tile_state.lines[tile];
}

static inline void emulated_tile_load(int tile, const void *from, size_t stride) {
    for (size_t line = 0; line < lines_of(tile); line++)
        memcpy(tile_state.data[tile][line], (const char *)from + line * stride,
               tile_state.line_bytes[tile]);
}

static inline void emulated_tile_store(int tile, void *to, size_t stride) {
    for (size_t line = 0; line < lines_of(tile); line++)
        memcpy((char *)to + line * stride, tile_state.data[tile][line],
               tile_state.line_bytes[tile]);
}

/* The first factor's bytes are signed, and the second's unsigned. */
static inline void emulated_tile_product(int sums, int a, int b) {
    if (sums == a || sums == b || a == b || lines_of(sums) != lines_of(a) ||
        tile_state.line_bytes[a] != 4 * lines_of(b) ||
        tile_state.line_bytes[sums] != tile_state.line_bytes[b])
        abort();
    for (size_t m = 0; m < lines_of(sums); m++) {
        int32_t line[16];
        memcpy(line, tile_state.data[sums][m], sizeof line);
        for (size_t k = 0; k < tile_state.line_bytes[a]; k++)
            for (size_t n = 0; n < tile_state.line_bytes[sums] / 4u; n++)
                line[n] +=
                    (int8_t)tile_state.data[a][m][k] * tile_state.data[b][k / 4][4 * n + k % 4];
        memcpy(tile_state.data[sums][m], line, sizeof line);
    }
}

#undef _tile_dpbsud
#undef _tile_loadd
#undef _tile_stored
#undef _tile_zero
#define _tile_dpbsud emulated_tile_product
#define _tile_loadconfig emulated_configure
#define _tile_loadd emulated_tile_load
#define _tile_release emulated_release
#define _tile_stored emulated_tile_store
#define _tile_zero(tile) memset(tile_state.data[tile], 0, 64 * lines_of(tile))
