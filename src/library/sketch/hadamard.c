/* A row is folded onto a power of two, which is then rotated at random.
 *
 * The first columns keep their places. Each later one lands on both halves, by the rotated
 * count-sketch: with one place, a row of two non-zeros would now and then collapse to one. */
#include <math.h>

#include "sketch/buckets.h"
#include "sketch/rotation.h"

/* Narrower transforms of a few non-zeros take few values, and tie at zero. */
enum { MIN_WIDTH = 256 };
enum { RINGS = 2, MIN_CHUNK_COLUMNS = 1 << 17, COLUMNS_PER_TOTAL = 16 };

static ssk_status prepare(ssk_context *context, ssk_sketcher *sketcher) {
    size_t size = sketcher->blank->options.size, width = MIN_WIDTH;
    while (width < size)
        width *= 2;
    sketcher->width = width;
    sketcher->chunk_columns = max_size(MIN_CHUNK_COLUMNS, COLUMNS_PER_TOTAL * width);
    sketcher->rings = RINGS;
    sketcher->scale = (float)sqrt((double)width / (double)size);
    sketcher->state = ssk_take(&sketcher->memory, 1, sizeof(rotation));
    return sketcher->state ? ssk_make_rotation(context, sketcher, width, sketcher->state)
                           : out_of_memory(context);
}

static void sum_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    size_t kept = chunk->first ? 0 : min_size(chunk->columns, projector->sketcher->width);
    typed_values x = values_of_row(chunk->rows, 0, 0);
    projector->kernels->rotated.add_signed(projector->sketcher->signs, x, kept, sums);
    if (kept < chunk->columns || chunk->pauses || chunk->resumes)
        ssk_fold_chunk(projector, chunk, kept, (float)M_SQRT1_2, sums);
}

static void sum_sparse(const projector *projector, row_view row, float *totals) {
    size_t kept = 0;
    for (; kept < row.count && row.indices[kept] < projector->sketcher->width; kept++) {
        uint64_t column = row.indices[kept],
                 signs = stream_key(projector->sketcher->signs, column / 64);
        totals[column] += negate_if(value_at(row, kept), (uint32_t)(signs >> column % 64));
    }
    row_view rest = {row.count - kept, row.indices + kept, row.values ? row.values + kept : NULL};
    ssk_scatter_row(projector, ssk_place_on_rings, 1, (float)M_SQRT1_2, rest, totals);
}

static void transform(const projector *projector, float *totals, size_t vectors) {
    for (size_t v = 0; v < vectors; v++)
        ssk_rotate(projector->kernels, projector->sketcher->state, totals + v * projector->stride,
                   projector->last_row);
}

const projection ssk_hadamard_projection = {
    .prepare = prepare,
    .scratch_bytes = ssk_bucket_bytes,
    .sum_chunk = sum_chunk,
    .sum_sparse = sum_sparse,
    .table_bytes = ssk_bucket_table_bytes,
    .transform = transform,
    .pause_columns = ssk_fold_pause_columns,
    .takes_relays = true,
};
