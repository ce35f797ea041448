/* The full matrices at the precision int8. kernels/common/rounding.h has the rule. */
#include "sketch/projection.h"

/* So many rows share the making of entries. Those of the ±1 matrix are cheap, so its sums can stay
 * in the L2 cache. */
enum { NORMAL_BLOCK_ROWS = GAUSSIAN_BLOCK_ROWS, BYTE_BLOCK_ROWS = 384, SIGN_BLOCK_ROWS = 96 };
/* A sparse chunk with more non-zeros than this to a block is quicker through the dense kernels. */
enum { BLOCK_TERMS = MOST_TERMS / MOST_TERM_BLOCKS };

_Static_assert(MATRIX_CHUNK_COLUMNS / PANEL_COLUMNS == MOST_TERM_BLOCKS, "a list holds a chunk");

typedef struct {
    const rounded_kernels *kernels;
    size_t key_columns; /* columns that share a key */
    int steps;          /* in a block's reach */
} rounded_matrix;

static rounded_matrix normals_in(const kernel_table *kernels) {
    return (rounded_matrix){&kernels->gaussian_int8.normals, 1, GAUSSIAN_STEPS};
}

static rounded_matrix bytes_in(const kernel_table *kernels) {
    return (rounded_matrix){&kernels->gaussian_int8.bytes, 1, GAUSSIAN_STEPS};
}

static rounded_matrix signs_in(const kernel_table *kernels) {
    return (rounded_matrix){&kernels->rademacher_int8.signs, SIGN_COLUMNS, SIGN_STEPS};
}

/* The kernels' memory comes first, and then a chunk's sums for a sparse row. */
static size_t scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    size_t sums = round_up(sketcher->blank->options.size, ROW_PADDING) * sizeof(float);
    return block_scratch_bytes(vectors) + (vectors == 1 ? sums : 0);
}

static void sum_chunk(const projector *projector, rounded_matrix matrix, const dense_chunk *chunk,
                      float *sums) {
    for (size_t start = 0; start < chunk->columns && !is_stopped(projector->log->meter);
         start += PANEL_COLUMNS) {
        size_t columns = min_size(PANEL_COLUMNS, chunk->columns - start);
        column_key keys[PANEL_COLUMNS];
        matrix_patch patch =
            ssk_patch_at(projector->kernels, projector->sketcher, matrix.key_columns,
                         chunk->outputs, chunk->first + start,
                         round_up(columns, max_size(matrix.key_columns, KEY_PADDING)), keys);
        input_block block = {skip_to(chunk->rows, 0, start), chunk->vectors, projector->scratch};
        patch.columns = columns;
        if (chunk->first + start + columns < chunk->held.first + chunk->held.count)
            patch.upcoming = (uintptr_t)skip_to(chunk->rows, 0, start + columns).values;
        matrix.kernels->add_block(&patch, &block, sums, projector->stride);
        log_work(projector->log, chunk->vectors * columns * patch.rows / projector->size);
    }
}

/* Zeros change neither a step nor a sum, so the kernel sees only the keys whose columns hold an
 * entry. */
ALWAYS_INLINE void add_gathered(const projector *projector, rounded_matrix matrix, row_view row,
                                range entries, float *sums) {
    column_key keys[PANEL_COLUMNS];
    float x[PANEL_COLUMNS];
    size_t count = 0, width = matrix.key_columns;
    for (size_t entry = entries.first; entry < entries.first + entries.count; entry++) {
        uint64_t group = row.indices[entry] / width;
        if (!count || group != row.indices[entry - 1] / width) {
            memset(x + count * width, 0, width * sizeof *x);
            keys[count++] = column_key_at(projector->sketcher->columns, group);
        }
        x[(count - 1) * width + row.indices[entry] % width] = value_at(row, entry);
    }
    for (size_t i = count; i % KEY_PADDING; i++)
        keys[i] = keys[0];
    matrix_patch patch = {projector->sketcher->row_keys, projector->size, keys,
                          .columns = count * width};
    matrix.kernels->add_block(
        &patch, &(input_block){{.values = (const char *)x}, 1, projector->scratch}, sums, 0);
}

static size_t end_of_run(row_view row, size_t first, uint64_t columns) {
    size_t end = first + 1;
    while (end < row.count && row.indices[end] / columns == row.indices[first] / columns)
        end++;
    return end;
}

/* Half the sum of the magnitudes in the eight columns that begin at this entry. */
static float reach_of_eight(row_view row, size_t first) {
    float eight[8] = {0};
    for (size_t entry = first, end = end_of_run(row, first, 8); entry < end; entry++)
        eight[row.indices[entry] % 8] = value_at(row, entry);
    return half_of_eight(eight);
}

/* `row` holds one chunk. Where a block ends cannot be predicted, so nothing branches on it. */
ALWAYS_INLINE void add_as_terms(const projector *projector, rounded_matrix matrix, row_view row,
                                float *totals) {
    term_list list;
    uint32_t reaches[MOST_TERM_BLOCKS], reach = 0;
    uint64_t stream = projector->sketcher->columns, before = row.indices[0];
    size_t block = 0;
    for (size_t i = 0; i < row.count; before = row.indices[i++]) {
        uint64_t column = row.indices[i];
        uint32_t goes_on = (column ^ before) < PANEL_COLUMNS,
                 own = magnitude_bits(value_at(row, i));
        if (matrix.key_columns > 1 && i + 1 < row.count && (column ^ row.indices[i + 1]) < 8)
            own = (uint32_t)max_size(own, magnitude_bits(reach_of_eight(row, i)));
        block += !goes_on;
        reaches[block] = reach = (uint32_t)max_size(reach & -goes_on, own);
        list.terms[i] =
            (rounded_term){column_key_at(stream, column / matrix.key_columns), value_at(row, i),
                           (uint16_t)(column % matrix.key_columns), (uint16_t)block};
    }
    for (rounded_term *term = list.terms; term < list.terms + row.count; term++) {
        grid grid = grid_for(load_float(reaches + term->block), matrix.steps);
        list.block_steps[term->block] = grid.step;
        term->steps = whole_steps(term->steps, grid);
    }
    list.count = row.count;
    list.blocks = block + 1;
    matrix.kernels->add_terms(projector->sketcher->row_keys, projector->size, &list, totals);
}

/* A chunk's only ±1 term is its sum, so the kernel of float32 can add it. */
static void add_lone_sign(const projector *projector, uint64_t column, float value, float *totals) {
    grid grid = grid_for(fabsf(value), SIGN_STEPS);
    projector->kernels->rademacher.add_column(
        projector->sketcher->row_keys, projector->size,
        column_key_at(projector->sketcher->columns, column / SIGN_COLUMNS), column % SIGN_COLUMNS,
        whole_steps(value, grid) * grid.step, totals);
}

ALWAYS_INLINE void sum_sparse(const projector *projector, rounded_matrix matrix, row_view row,
                              float *totals) {
    float *sums = (void *)((char *)projector->scratch + block_scratch_bytes(1));
    for (size_t first = 0, end; first < row.count; first = end) {
        end = end_of_run(row, first, MATRIX_CHUNK_COLUMNS);
        row_view chunk = {end - first, row.indices + first, row.values ? row.values + first : NULL};
        size_t spanned =
            row.indices[end - 1] / PANEL_COLUMNS - row.indices[first] / PANEL_COLUMNS + 1;
        if (chunk.count == 1 && matrix.key_columns > 1) {
            add_lone_sign(projector, row.indices[first], value_at(row, first), totals);
            continue;
        }
        if (chunk.count <= BLOCK_TERMS * spanned) {
            add_as_terms(projector, matrix, chunk, totals);
            continue;
        }
        for (size_t entry = 0, next; entry < chunk.count; entry = next) {
            next = end_of_run(chunk, entry, PANEL_COLUMNS);
            add_gathered(projector, matrix, chunk, (range){entry, next - entry}, sums);
        }
        projector->kernels->vectors.move_sums(sums, round_up(projector->size, ROW_PADDING), totals);
    }
}

static void sum_normal_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_chunk(projector, normals_in(projector->kernels), chunk, sums);
}

static void sum_normal_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, normals_in(projector->kernels), row, totals);
}

static void sum_byte_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_chunk(projector, bytes_in(projector->kernels), chunk, sums);
}

static void sum_byte_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, bytes_in(projector->kernels), row, totals);
}

static void sum_sign_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_chunk(projector, signs_in(projector->kernels), chunk, sums);
}

static void sum_sign_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, signs_in(projector->kernels), row, totals);
}

/* The sketcher is the one that the exact projection has prepared. */
#define ROUNDED                                                                 \
    .scratch_bytes = scratch_bytes, .has_matrix = true, .splits_outputs = true, \
    .tile_vectors = TILE_VECTORS

const projection ssk_rounded_gaussian_projection = {
    ROUNDED,
    .sum_chunk = sum_normal_chunk,
    .sum_sparse = sum_normal_sparse,
    .block_rows = NORMAL_BLOCK_ROWS,
};

const projection ssk_rounded_8bit_projection = {
    ROUNDED,
    .sum_chunk = sum_byte_chunk,
    .sum_sparse = sum_byte_sparse,
    .block_rows = BYTE_BLOCK_ROWS,
};

const projection ssk_rounded_rademacher_projection = {
    ROUNDED,
    .sum_chunk = sum_sign_chunk,
    .sum_sparse = sum_sign_sparse,
    .block_rows = SIGN_BLOCK_ROWS,
};
