/* The projections with a full matrix: Gaussian, ±1 and FlyHash's 0/1. None is ever stored. */
#include <math.h>

#include "sketch/projection.h"

/* A panel stays in the L2 cache. A ±1 panel is denser, and so cheap to fill that its blocks of rows
 * can be small enough for their sums to stay there too. */
enum { PANEL_BYTES = 512 << 10, SIGN_BLOCK_ROWS = 6 * SIGN_TILE_VECTORS };

typedef struct {
    matrix_kernels kernels;
    size_t key_columns;   /* columns that share a key */
    size_t panel_vectors; /* from this many vectors on, a panel repays its filling */
    size_t entry_bytes;   /* in a panel, at most */
    bool binary;          /* the panel is cut at UPPER_DECILE */
} matrix_kind;

static matrix_kind gaussian_kind(const kernel_table *kernels) {
    return (matrix_kind){kernels->gaussian.matrix, 1, 2, sizeof(float), false};
}

static matrix_kind gaussian_8bit_kind(const kernel_table *kernels) {
    const gaussian_8bit_kernels *own = &kernels->gaussian_8bit;
    return (matrix_kind){
        {own->project, own->fill, kernels->gaussian.matrix.multiply}, 1, 4, sizeof(float), false};
}

static matrix_kind rademacher_kind(const kernel_table *kernels) {
    return (matrix_kind){kernels->rademacher.matrix, SIGN_COLUMNS, 6, 2, false};
}

ssk_status ssk_prepare_matrix(ssk_context *context, ssk_sketcher *sketcher) {
    (void)context;
    sketcher->chunk_columns = MATRIX_CHUNK_COLUMNS;
    sketcher->scale = (float)(1 / sqrt((double)sketcher->blank->options.size));
    return SSK_OK;
}

/* Both tables have a mean of zero, so the variances of their terms add up. */
static ssk_status prepare_8bit(ssk_context *context, ssk_sketcher *sketcher) {
    double variance = 0;
    for (size_t i = 0; i < 16; i++)
        variance += (low_nibble_terms[i] * low_nibble_terms[i] +
                     high_nibble_terms[i] * high_nibble_terms[i]) /
                    16.0;
    TRY(ssk_prepare_matrix(context, sketcher));
    sketcher->scale =
        (float)(1 / sqrt(variance * (double)sketcher->blank->options.size)) / BYTE_ENTRY_UNIT;
    return SSK_OK;
}

static size_t panel_bytes(const ssk_sketcher *sketcher) {
    size_t rows = round_up(sketcher->blank->options.size, ROW_PADDING);
    return min_size(rows * PANEL_COLUMNS * sizeof(float), PANEL_BYTES);
}

/* A panel for a batch; a chunk's sums for a sparse row. */
size_t ssk_matrix_scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    size_t sums = round_up(sketcher->blank->options.size, ROW_PADDING) * sizeof(float);
    return vectors > 1 ? panel_bytes(sketcher) : sums;
}

matrix_patch ssk_patch_at(const kernel_table *kernels, const ssk_sketcher *sketcher,
                          size_t key_columns, range rows, uint64_t first_column, size_t columns,
                          column_key *keys) {
    kernels->gaussian.make_keys(stream_skip(sketcher->columns, first_column / key_columns),
                                columns / key_columns, keys);
    row_keys all = sketcher->row_keys;
    return (matrix_patch){
        {all.low + rows.first, all.high + rows.first}, rows.count, keys, .columns = columns};
}

void ssk_fill_gaussian(const kernel_table *kernels, const ssk_sketcher *sketcher, size_t first_row,
                       size_t rows, uint64_t first_column, size_t columns, float *panel) {
    column_key keys[PANEL_COLUMNS];
    matrix_patch patch =
        ssk_patch_at(kernels, sketcher, 1, (range){first_row, rows}, first_column, columns, keys);
    kernels->gaussian.matrix.fill(&patch, panel);
}

static void copy_padded(float *to, const dense_chunk *chunk, size_t vector, range columns,
                        size_t padded) {
    copy_floats(chunk->rows, vector, columns.first, columns.count, to);
    memset(to + columns.count, 0, (padded - columns.count) * sizeof *to);
}

static void sum_in_registers(const projector *projector, matrix_kind kind, const dense_chunk *chunk,
                             float *sums) {
    for (size_t start = 0; start < chunk->columns && !is_stopped(projector->log->meter);
         start += PANEL_COLUMNS) {
        size_t columns = min_size(PANEL_COLUMNS, chunk->columns - start);
        column_key keys[PANEL_COLUMNS];
        matrix_patch patch =
            ssk_patch_at(projector->kernels, projector->sketcher, kind.key_columns, chunk->outputs,
                         chunk->first + start, round_up(columns, kind.key_columns), keys);
        for (size_t v = 0; v < chunk->vectors; v++) {
            _Alignas(64) float spare[PANEL_COLUMNS];
            const float *x = spare;
            if (columns < patch.columns)
                copy_padded(spare, chunk, v, (range){start, columns}, patch.columns);
            else
                x = read_floats(chunk->rows, v, start, columns, spare);
            kind.kernels.project(&patch, x, sums + v * projector->stride);
        }
        log_work(projector->log, chunk->vectors * columns * patch.rows / projector->size);
    }
}

static void multiply_tiles(const projector *projector, matrix_kind kind, matrix_patch *patch,
                           const dense_chunk *chunk, size_t start, float *sums) {
    _Alignas(64) float tile[SIGN_TILE_VECTORS][PANEL_COLUMNS];
    size_t most = projector->sketcher->blank->method->projection->tile_vectors;
    size_t columns = min_size(patch->columns, chunk->columns - start);
    for (size_t first = 0; first < chunk->vectors; first += most) {
        size_t vectors = min_size(most, chunk->vectors - first);
        for (size_t v = 0; v < vectors; v++)
            copy_padded(tile[v], chunk, first + v, (range){start, columns}, patch->columns);
        memset(tile + vectors, 0, (most - vectors) * sizeof *tile);
        /* After the last tile comes the first of the next panel. */
        dense_rows next = first + most < chunk->vectors ? skip_to(chunk->rows, first + most, start)
                                                        : skip_to(chunk->rows, 0, start + columns);
        patch->upcoming = chunk->vectors > most ? (uintptr_t)next.values : 0;
        patch->upcoming_stride = (size_t)next.stride;
        kind.kernels.multiply(patch, projector->scratch, tile[0], vectors,
                              sums + first * projector->stride, projector->stride);
    }
}

static void sum_with_panels(const projector *projector, matrix_kind kind, const dense_chunk *chunk,
                            float *sums) {
    /* Panels of equal width, so that none is too narrow to repay loading its sums. */
    size_t panels = divide_up(chunk->columns, PANEL_COLUMNS), unit = max_size(kind.key_columns, 4);
    size_t width = round_up(divide_up(chunk->columns, panels), unit);
    size_t height = PANEL_BYTES / (PANEL_COLUMNS * kind.entry_bytes);
    for (size_t row = 0; row < chunk->outputs.count; row += height)
        for (size_t start = 0; start < chunk->columns && !is_stopped(projector->log->meter);
             start += width) {
            column_key keys[PANEL_COLUMNS];
            matrix_patch patch = ssk_patch_at(
                projector->kernels, projector->sketcher, kind.key_columns,
                (range){chunk->outputs.first + row, min_size(height, chunk->outputs.count - row)},
                chunk->first + start, round_up(min_size(width, chunk->columns - start), unit),
                keys);
            float *panel = projector->scratch;
            kind.kernels.fill(&patch, panel);
            size_t entries = kind.binary ? round_up(patch.rows, STRIP_ROWS) * patch.columns : 0;
            for (size_t i = 0; i < entries; i++)
                panel[i] = panel[i] > UPPER_DECILE ? 1.0f : 0.0f;
            multiply_tiles(projector, kind, &patch, chunk, start, sums + row);
            size_t inputs = chunk->vectors * min_size(width, chunk->columns - start);
            log_work(projector->log, inputs * patch.rows / projector->size);
        }
}

static void sum_chunk(const projector *projector, matrix_kind kind, const dense_chunk *chunk,
                      float *sums) {
    if (chunk->vectors >= kind.panel_vectors)
        sum_with_panels(projector, kind, chunk, sums);
    else
        sum_in_registers(projector, kind, chunk, sums);
}

/* One chunk's entries, on their way to the kernel. Zeros change no sum, so it sees only the keys
 * whose columns hold an entry. */
typedef struct {
    column_key keys[PANEL_COLUMNS];
    float x[PANEL_COLUMNS];
    size_t columns;
} gathered;

static void project_gathered(const projector *projector, matrix_kind kind, gathered *some,
                             float *sums) {
    matrix_patch patch = {projector->sketcher->row_keys, projector->size, some->keys,
                          .columns = some->columns};
    if (some->columns)
        kind.kernels.project(&patch, some->x, sums);
    some->columns = 0;
}

/* A ±1 key serves 32 columns, which is wasted on one entry, or on two in different eights. */
static bool adds_singly(matrix_kind kind, const uint64_t *columns, size_t count) {
    return kind.key_columns > 1 && (count == 1 || (count == 2 && columns[0] / 8 != columns[1] / 8));
}

static void sum_entries(const projector *projector, matrix_kind kind, row_view row, range entries,
                        float *sums) {
    gathered some;
    some.columns = 0;
    int shift = __builtin_ctzll(kind.key_columns);
    for (size_t entry = entries.first, last = entry + entries.count, end; entry < last;
         entry = end) {
        uint64_t group = row.indices[entry] >> shift, first = group << shift;
        column_key key = column_key_at(projector->sketcher->columns, group);
        for (end = entry + 1; end < last && row.indices[end] >> shift == group;)
            end++;
        if (adds_singly(kind, row.indices + entry, end - entry)) {
            project_gathered(projector, kind, &some, sums);
            for (; entry < end; entry++)
                projector->kernels->rademacher.add_column(
                    projector->sketcher->row_keys, projector->size, key, row.indices[entry] - first,
                    value_at(row, entry), sums);
            continue;
        }
        some.keys[some.columns >> shift] = key;
        float *x = memset(some.x + some.columns, 0, kind.key_columns * sizeof *x);
        for (; entry < end; entry++)
            x[row.indices[entry] - first] = value_at(row, entry);
        if ((some.columns += kind.key_columns) == PANEL_COLUMNS)
            project_gathered(projector, kind, &some, sums);
    }
    project_gathered(projector, kind, &some, sums);
}

/* A chunk's only ±1 term is its sum, and can join the totals at once. */
static void sum_sparse(const projector *projector, matrix_kind kind, row_view row, float *totals) {
    float *sums = projector->scratch;
    for (size_t first = 0, end = 0; first < row.count; first = end) {
        while (end < row.count &&
               row.indices[end] / MATRIX_CHUNK_COLUMNS == row.indices[first] / MATRIX_CHUNK_COLUMNS)
            end++;
        bool direct = end - first == 1 && kind.key_columns > 1;
        sum_entries(projector, kind, row, (range){first, end - first}, direct ? totals : sums);
        if (!direct)
            projector->kernels->vectors.move_sums(sums, round_up(projector->size, ROW_PADDING),
                                                  totals);
    }
}

void ssk_sum_gaussian_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_chunk(projector, gaussian_kind(projector->kernels), chunk, sums);
}

void ssk_sum_gaussian_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, gaussian_kind(projector->kernels), row, totals);
}

static void sum_8bit_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_chunk(projector, gaussian_8bit_kind(projector->kernels), chunk, sums);
}

static void sum_8bit_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, gaussian_8bit_kind(projector->kernels), row, totals);
}

static void sum_rademacher_chunk(const projector *projector, const dense_chunk *chunk,
                                 float *sums) {
    sum_chunk(projector, rademacher_kind(projector->kernels), chunk, sums);
}

static void sum_rademacher_sparse(const projector *projector, row_view row, float *totals) {
    sum_sparse(projector, rademacher_kind(projector->kernels), row, totals);
}

/* Only a panel can be cut, so even one row takes that path, and needs a tile's worth of sums. */
static size_t fly_scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    (void)vectors;
    return panel_bytes(sketcher);
}

static void sum_fly_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    sum_with_panels(projector,
                    (matrix_kind){projector->kernels->gaussian.matrix, 1, 1, sizeof(float), true},
                    chunk, sums);
}

const projection ssk_gaussian_projection = {
    .prepare = ssk_prepare_matrix,
    .scratch_bytes = ssk_matrix_scratch_bytes,
    .sum_chunk = ssk_sum_gaussian_chunk,
    .sum_sparse = ssk_sum_gaussian_sparse,
    .rounded = &ssk_rounded_gaussian_projection,
    .has_matrix = true,
    .splits_outputs = true,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
    .tile_vectors = TILE_VECTORS,
};

const projection ssk_gaussian_8bit_projection = {
    .prepare = prepare_8bit,
    .scratch_bytes = ssk_matrix_scratch_bytes,
    .sum_chunk = sum_8bit_chunk,
    .sum_sparse = sum_8bit_sparse,
    .rounded = &ssk_rounded_8bit_projection,
    .has_matrix = true,
    .splits_outputs = true,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
    .tile_vectors = TILE_VECTORS,
};

const projection ssk_rademacher_projection = {
    .prepare = ssk_prepare_matrix,
    .scratch_bytes = ssk_matrix_scratch_bytes,
    .sum_chunk = sum_rademacher_chunk,
    .sum_sparse = sum_rademacher_sparse,
    .rounded = &ssk_rounded_rademacher_projection,
    .has_matrix = true,
    .splits_outputs = true,
    .block_rows = SIGN_BLOCK_ROWS,
    .tile_vectors = SIGN_TILE_VECTORS,
};

const projection ssk_fly_projection = {
    .prepare = ssk_prepare_matrix,
    .scratch_bytes = fly_scratch_bytes,
    .sum_chunk = sum_fly_chunk,
    .has_matrix = true,
    .splits_outputs = true,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
    .tile_vectors = TILE_VECTORS,
};
