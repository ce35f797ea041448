/* The projections with a full matrix, at the precision int8. kernels/common/rounding.h has the
 * rule. */
#include "sketch/projection.h"

/* The sums of a block of ±1 rows stay in the L2 cache, since its entries are so cheap to make. */
enum { SIGN_BLOCK_ROWS = 96, WHOLE_TILES = 32 };
/* From so many non-zeros in a block on, Gaussian entries are quicker four at a time. */
enum { MANY_TERMS = 12 };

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
        input_block block = {chunk->values + start, chunk->dim, chunk->vectors, projector->scratch};
        patch.columns = columns;
        if (chunk->first + start + columns < chunk->dim)
            patch.upcoming = (uintptr_t)(block.values + columns);
        patch.upcoming_stride = chunk->dim * sizeof(float);
        matrix.kernels->add_block(&patch, &block, sums, projector->stride);
        log_work(projector->log, chunk->vectors * columns * patch.rows / projector->size);
    }
}

/* Zeros change neither a step nor a sum, so the kernel sees only the keys whose columns hold an
 * entry. */
static void add_gathered(const projector *projector, rounded_matrix matrix, row_view row,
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
    matrix.kernels->add_block(&patch, &(input_block){x, 0, 1, projector->scratch}, sums, 0);
}

/* Adds the block that begins at entry `first`, and returns where it ends. If no two of its entries
 * lie in the same eight columns, its reach is its largest magnitude under any matrix. */
static inline size_t add_sparse_block(const projector *projector, rounded_matrix matrix,
                                      row_view row, size_t first, float *sums) {
    size_t end = first + 1;
    uint32_t reach = magnitude_bits(value_at(row, first));
    bool share_an_eight = false;
    for (;
         end < row.count && row.indices[end] / PANEL_COLUMNS == row.indices[first] / PANEL_COLUMNS;
         end++) {
        reach = (uint32_t)max_size(reach, magnitude_bits(value_at(row, end)));
        share_an_eight |= row.indices[end] / 8 == row.indices[end - 1] / 8;
    }
    size_t count = end - first;
    if (count >= MANY_TERMS || (matrix.key_columns > 1 && share_an_eight)) {
        add_gathered(projector, matrix, row, (range){first, count}, sums);
        return end;
    }
    rounded_term terms[MANY_TERMS];
    float step = step_for(load_float(&reach), matrix.steps), inverse_step = 1 / step;
    for (size_t i = 0; i < count; i++) {
        uint64_t column = row.indices[first + i];
        terms[i] =
            (rounded_term){column_key_at(projector->sketcher->columns, column / matrix.key_columns),
                           whole_steps(value_at(row, first + i), inverse_step),
                           (uint32_t)(column % matrix.key_columns)};
    }
    matrix.kernels->add_terms(projector->sketcher->row_keys, projector->size, terms, count, step,
                              sums);
    return end;
}

/* A chunk's only block is its sum, and can join the totals at once. */
static inline __attribute__((always_inline)) void
sum_sparse(const projector *projector, rounded_matrix matrix, row_view row, float *totals) {
    float *sums = (void *)((char *)projector->scratch + block_scratch_bytes(1));
    for (size_t first = 0, end = 0; first < row.count;) {
        while (end < row.count &&
               row.indices[end] / MATRIX_CHUNK_COLUMNS == row.indices[first] / MATRIX_CHUNK_COLUMNS)
            end++;
        bool direct = row.indices[first] / PANEL_COLUMNS == row.indices[end - 1] / PANEL_COLUMNS;
        while (first < end)
            first = add_sparse_block(projector, matrix, row, first, direct ? totals : sums);
        if (!direct)
            projector->kernels->vectors.move_sums(sums, round_up(projector->size, ROW_PADDING),
                                                  totals);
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
#define ROUNDED .scratch_bytes = scratch_bytes, .has_matrix = true, .splits_outputs = true

const projection ssk_rounded_gaussian_projection = {
    ROUNDED,
    .sum_chunk = sum_normal_chunk,
    .sum_sparse = sum_normal_sparse,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
};

const projection ssk_rounded_8bit_projection = {
    ROUNDED,
    .sum_chunk = sum_byte_chunk,
    .sum_sparse = sum_byte_sparse,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
};

const projection ssk_rounded_rademacher_projection = {
    ROUNDED,
    .sum_chunk = sum_sign_chunk,
    .sum_sparse = sum_sign_sparse,
    .block_rows = SIGN_BLOCK_ROWS,
};
