#include "search/prepared.h"

#include <math.h>
#include <stdlib.h>

/* Above this share of ones, a query reads about as much of the planes as of the codes. */
#define MOST_ONES 0.25

static void pack_group(const ssk_sketches *sketches, size_t first, packed_rows rows) {
    size_t bytes = sketches->code_bytes, count = min_size(sketches->count - first, TABLE_ROWS);
    const rabitq_factors *factors = factors_at(sketches, first);
    for (size_t s = 0; s < PACKED_STREAMS; s++)
        memset((void *)packed_line(rows, s), 0, packed_group_bytes(rows));
    for (size_t byte = 0; byte < bytes; byte++) {
        uint8_t *line = (uint8_t *)packed_line(rows, byte);
        const uint8_t *from = code_at(sketches, first) + byte;
        for (size_t row = 0; count < TABLE_ROWS && row < count; row++)
            line[packed_place(row)] = from[row * bytes];
        if (count == TABLE_ROWS)
#pragma GCC unroll 64
            for (size_t row = 0; row < TABLE_ROWS; row++, from += bytes)
                line[packed_place(row)] = *from;
    }
    for (size_t row = 0; row < count; row++) {
        *(float *)packed_factor(rows, 0, row) = factors[row].along;
        *(float *)packed_factor(rows, 1, row) = factors[row].length;
        *(float *)packed_factor(rows, 2, row) = factors[row].slope;
    }
}

/* The streams start in different sets of the cache. */
void ssk_pack_rabitq(const ssk_context *context, const ssk_sketches *sketches, layout *layout) {
    packed_rows rows = {.code_lines = divide_up(sketches->code_bytes, PACKED_STREAMS)};
    size_t groups = divide_up(sketches->count, TABLE_ROWS), group_bytes = packed_group_bytes(rows);
    rows.stream_bytes = round_up(groups * group_bytes, 4096) + 1024;
    if (sketches->of_queries ||
        !(rows.start = ssk_take_raw(&layout->memory, PACKED_STREAMS, rows.stream_bytes)))
        return;
#pragma omp parallel for num_threads(team_for(context, (double)(groups * group_bytes) * 4))
    for (size_t group = 0; group < groups; group++)
        pack_group(
            sketches, group * TABLE_ROWS,
            (packed_rows){rows.start + group * group_bytes, rows.stream_bytes, rows.code_lines});
    layout->packed = rows;
}

/* Bit i of word j changes places with bit j of word i, in each of PLANE_UNIT squares. */
static void transpose_squares(uint64_t squares[64][PLANE_UNIT]) {
#pragma GCC unroll 6
    for (size_t apart = 1; apart < 64; apart *= 2) {
        uint64_t mask = UINT64_MAX / ((UINT64_C(1) << apart) + 1);
        for (size_t pair = 0; pair < 32; pair++) {
            uint64_t *low = squares[pair + pair / apart * apart], *high = low + apart * PLANE_UNIT;
            for (size_t i = 0; i < PLANE_UNIT; i++) {
                uint64_t moved = (low[i] >> apart ^ high[i]) & mask;
                high[i] ^= moved;
                low[i] ^= moved << apart;
            }
        }
    }
}

static void slice_segment(const ssk_sketches *sketches, size_t first, uint64_t *planes) {
    size_t words = plane_words(sketches, first), bytes = sketches->code_bytes;
    for (size_t word = 0; word < words; word += PLANE_UNIT)
        for (size_t at = 0; at < bytes; at += 8) {
            uint64_t squares[64][PLANE_UNIT];
            size_t taken = min_size(bytes - at, 8), start = first + 64 * word;
            for (size_t i = 0; i < 64 * PLANE_UNIT; i++) {
                const uint8_t *code =
                    code_at(sketches, min_size(start + i, sketches->count - 1)) + at;
                squares[i % 64][i / 64] = taken == 8 ? load_u64(code) : load_tail(code, taken);
            }
            transpose_squares(squares);
            for (size_t bit = 0; bit < 8 * taken; bit++)
                memcpy(planes + (8 * at + bit) * words + word, squares[bit], sizeof squares[bit]);
        }
}

void ssk_slice_bits(const ssk_context *context, const ssk_sketches *sketches, layout *layout) {
    size_t count = sketches->count, segments = divide_up(count, SEGMENT_ROWS),
           bits = 8 * sketches->code_bytes;
    double *least = ssk_take_raw(&layout->memory, segments, sizeof *least), ones = 0;
    for (size_t row = 0; least && row < count; row++) {
        double own = squared_norm_at(sketches, row), *so_far = &least[row / SEGMENT_ROWS];
        *so_far = row % SEGMENT_ROWS && *so_far < own ? *so_far : own;
        ones += own;
    }
    uint64_t *planes = least && ones <= MOST_ONES * (double)count * (double)bits
                           ? ssk_take_raw(&layout->memory, round_up(count, 64 * PLANE_UNIT) / 64,
                                          bits * sizeof *planes)
                           : NULL;
    if (!planes)
        return;
#pragma omp parallel for schedule(dynamic) \
    num_threads(team_for(context, segments > 1 ? (double)(count * bits) : 0))
    for (size_t first = 0; first < count; first += SEGMENT_ROWS)
        slice_segment(sketches, first, planes + first / 64 * bits);
    layout->planes = planes;
    layout->least_ones = least;
}

void ssk_free_layout(layout *layout) {
    if (layout)
        ssk_release(&layout->memory);
    free(layout);
}

ssk_status ssk_prepare(ssk_context *context, const ssk_sketches *sketches,
                       ssk_sketches **prepared) {
    TRY(ssk_slice(context, sketches, 0, sketches->count, prepared));
    layout_maker *lay_out = sketches->method->kind->lay_out;
    if (!lay_out || !sketches->count)
        return SSK_OK;
    layout *made = (*prepared)->layout = calloc(1, sizeof *made);
    if (made)
        lay_out(context, sketches, made);
    if (made && !made->memory.failed)
        return SSK_OK;
    ssk_sketches_free(*prepared);
    *prepared = NULL;
    return out_of_memory(context);
}
