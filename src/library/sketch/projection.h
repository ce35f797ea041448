/* A projection supplies the sums of one chunk of columns. projection.c runs the blocks, the
 * threads and the output stage, and adds the chunks' sums in order. */
#pragma once

#include "sketch/method.h"

/* What one thread works with. */
struct projector {
    const kernel_table *kernels;
    const ssk_sketcher *sketcher;
    size_t size;
    size_t stride;     /* floats from one vector's sums to the next; at least the padded size */
    void *scratch;     /* `scratch_bytes` of it, aligned to a cache line; that first line starts as
                          zeros, and for sparse rows all of it does */
    uint8_t *table;    /* `table_bytes` of it, for sparse rows */
    row_view last_row; /* of the block that is being transformed */
    work_log *log;     /* counts inputs */
};

/* Columns [first, first + columns) of some dense rows. */
typedef struct {
    dense_rows rows; /* from column `first` of the first row on */
    range held;      /* the columns that lie in memory, around these */
    size_t vectors;
    uint64_t first;
    size_t columns;
    range outputs; /* whose sums are wanted; the first is a multiple of ROW_PADDING */
    /* One chunk can be summed in two parts. The first pauses, and leaves its state in the scratch
     * memory. The second resumes from that, and from the same sums. */
    bool pauses, resumes;
} dense_chunk;

struct projection {
    /* Sets the sketcher's chunk length, scale and state. */
    ssk_status (*prepare)(ssk_context *context, ssk_sketcher *sketcher);
    size_t (*scratch_bytes)(const ssk_sketcher *sketcher, size_t vectors);
    /* `sums` starts at zero. Where a block of rows or staged rows share entries, it is padded to a
     * tile. */
    void (*sum_chunk)(const projector *projector, const dense_chunk *chunk, float *sums);
    /* The same totals, from the non-zeros alone; its scratch is zero at first, then as it left it.
     * Without this, sparse rows are made dense. */
    void (*sum_sparse)(const projector *projector, row_view row, float *totals);

    /* The rest is optional. */
    /* More memory for `sum_sparse`, which a short call should not have to clear. */
    size_t (*table_bytes)(const ssk_sketcher *sketcher);
    void (*transform)(const projector *projector, float *totals, size_t vectors);
    /* Sets filled[i] for each output that a non-zero reaches. It takes how many were not set
     * before, and returns how many still are not. */
    size_t (*mark_filled)(const projector *projector, row_view row, uint8_t *filled, size_t empty);
    /* A chunk of one vector can pause at any multiple of this many columns. NULL if it cannot. */
    size_t (*pause_columns)(const ssk_sketcher *sketcher);
    const projection *rounded; /* takes its place at the precision int8 */
    void (*release)(void *state);
    /* How many dense rows should share the making of entries. With 0, a chunk has one vector. */
    size_t block_rows, tile_vectors;
    /* Takes the place of `sum_chunk` for such rows. It overwrites the sums, and takes the norms of
     * the chunk's spans on the way, unless those are NULL. */
    void (*sum_block)(const projector *projector, const dense_chunk *chunk, float *sums,
                      double *norms);
    /* Whether so many rows of that length gain from it. NULL if they always do. */
    bool (*shares_entries)(const ssk_sketcher *sketcher, size_t rows, size_t dim);
    bool has_matrix;     /* it meets each input with every output, and logs its own dense chunks */
    bool splits_outputs; /* a chunk may ask for only some of them */
    bool takes_relays;   /* threads may hand a paused chunk on */
};

/* An entry of a Gaussian panel costs about as much as 20 multiply-adds. */
enum { GAUSSIAN_BLOCK_ROWS = 64 * TILE_VECTORS };

extern const projection ssk_gaussian_projection, ssk_gaussian_8bit_projection,
    ssk_rademacher_projection, ssk_fly_projection, ssk_countsketch_projection,
    ssk_rotated_projection, ssk_orthogonal_projection, ssk_circulant_projection,
    ssk_hadamard_projection, ssk_rounded_gaussian_projection, ssk_rounded_8bit_projection,
    ssk_rounded_rademacher_projection;

code_writer ssk_write_floats, ssk_write_signs, ssk_write_winners;
/* Whether so many outputs of a count-sketch got no input that its signs mislead. */
static inline bool is_starved(size_t empty, size_t size) {
    return 100 * empty > size && empty < size;
}

static inline bool can_starve(const method *method) {
    return method->kind->type == SSK_BITS && method->projection->mark_filled;
}

/* As `mark_filled`, for some columns of the first of `rows`. It stops once too few are empty to
 * matter. */
size_t ssk_mark_dense(const projector *projector, dense_rows rows, range columns, uint8_t *filled,
                      size_t empty);
/* Whether that holds for one of the job's rows, which has these totals. */
bool ssk_starves(const projector *projector, const sketch_job *job, size_t row, const float *totals,
                 uint64_t *spare);

/* From one row's totals to the next. The extra cache line keeps the vectors of a tile out of each
 * other's cache sets. */
static inline size_t stride_of_totals(const ssk_sketcher *sketcher) {
    return round_up(sketcher->width, ROW_PADDING) + STRIP_ROWS;
}

/* FlyHash has a 1 where the Gaussian matrix is above this: in a random tenth of its entries. */
#define UPPER_DECILE 1.2815516f

enum { MATRIX_CHUNK_COLUMNS = 4096 };

/* A patch of the sketcher's matrix. Its keys are written to `keys`, one for each `key_columns`. */
matrix_patch ssk_patch_at(const kernel_table *kernels, const ssk_sketcher *sketcher,
                          size_t key_columns, range rows, uint64_t first_column, size_t columns,
                          column_key *keys);

/* Writes Gaussian entries of the sketcher's matrix as a panel. `first_row` is a multiple of
 * ROW_PADDING; the panel has room for the rows padded likewise. */
void ssk_fill_gaussian(const kernel_table *kernels, const ssk_sketcher *sketcher, size_t first_row,
                       size_t rows, uint64_t first_column, size_t columns, float *panel);

/* The parts of the Gaussian projection that `orthogonal` builds on. */
ssk_status ssk_prepare_matrix(ssk_context *context, ssk_sketcher *sketcher);
size_t ssk_matrix_scratch_bytes(const ssk_sketcher *sketcher, size_t vectors);
void ssk_sum_gaussian_chunk(const projector *projector, const dense_chunk *chunk, float *sums);
void ssk_sum_gaussian_sparse(const projector *projector, row_view row, float *totals);

static inline void add_floats(float *restrict totals, const float *restrict sums, size_t count) {
    for (size_t i = 0; i < count; i++)
        totals[i] += sums[i];
}
