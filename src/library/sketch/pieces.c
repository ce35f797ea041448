/* Rows that come in pieces. Their sums are added in the order that whole rows' are.
 *
 * A projection takes columns in whole units: a chunk, or less if it can pause in one. What is left
 * of a piece beyond its last whole unit is carried over to the next. */
#include <inttypes.h>
#include <stdlib.h>

#include "sketch/buckets.h"
#include "sketch/estimate.h"

/* An inner product as ssk_dot_dense takes it, which may stand in the middle of a span. */
typedef struct {
    double lanes[2 * NORM_LANES]; /* a kernel may start at any lane, and touches NORM_LANES */
} open_span;

struct ssk_pieces {
    const ssk_sketcher *sketcher;
    const projection *projection;
    bool rounds, is_closed;
    size_t count, stride, unit;
    uint64_t summed; /* columns */
    size_t carried;  /* columns after those */
    pool memory;

    /* The rest has a part for each row. */
    float *carry, *totals;
    float *sums;  /* of the paused chunk, */
    char *states; /* and its scratch memory */
    size_t state_bytes;
    double *norms, *products; /* with itself and with the reference, over the closed spans */
    open_span *open_norms, *open_products;
    uint8_t *filled; /* outputs of a count-sketch's signs */
    size_t *empty;
};

static const method *method_of(const ssk_pieces *pieces) {
    return pieces->sketcher->blank->method;
}

static projector projector_for(const ssk_context *context, const ssk_pieces *pieces) {
    return (projector){context->kernels, pieces->sketcher, pieces->sketcher->blank->options.size,
                       .stride = pieces->stride};
}

static void take_memory(ssk_pieces *pieces) {
    const method *method = method_of(pieces);
    pool *pool = &pieces->memory;
    size_t count = pieces->count, size = pieces->sketcher->blank->options.size;
    pieces->carry = ssk_take_raw(pool, count, pieces->unit * sizeof(float));
    pieces->totals = ssk_take(pool, count, pieces->stride * sizeof(float));
    if (pieces->projection->pause_columns) {
        pieces->state_bytes = round_up(pieces->projection->scratch_bytes(pieces->sketcher, 1), 64);
        pieces->sums = ssk_take(pool, count, pieces->stride * sizeof(float));
        pieces->states = ssk_take_raw(pool, count, pieces->state_bytes);
    }
    if (method->kind->keeps_norms) {
        pieces->norms = ssk_take(pool, count, sizeof(double));
        pieces->open_norms = ssk_take(pool, count, sizeof(open_span));
    }
    if (has_trait(method, SSK_NEEDS_REFERENCE)) {
        pieces->products = ssk_take(pool, count, sizeof(double));
        pieces->open_products = ssk_take(pool, count, sizeof(open_span));
    }
    if (can_starve(method)) {
        pieces->filled = ssk_take(pool, count, size);
        pieces->empty = ssk_take_raw(pool, count, sizeof *pieces->empty);
        for (size_t row = 0; pieces->empty && row < count; row++)
            pieces->empty[row] = size;
    }
}

ssk_status ssk_pieces_create(ssk_context *context, const ssk_sketcher *sketcher, size_t count,
                             ssk_pieces **pieces) {
    const method *method = sketcher->blank->method;
    *pieces = NULL;
    if (!method->projection || method->kind->centres_rows)
        return FAIL(context, SSK_UNSUPPORTED,
                    "%s needs whole rows; pieces are for the projections and their sign forms, "
                    "such as hadamard and srp-hadamard",
                    method->name);
    TRY(ssk_check_precision(context, method));
    ssk_pieces made = {sketcher, context->rounds ? method->projection->rounded : method->projection,
                       context->rounds, .count = count, .stride = stride_of_totals(sketcher)};
    made.unit = made.projection->pause_columns ? made.projection->pause_columns(sketcher)
                                               : sketcher->chunk_columns;
    take_memory(&made);
    if (made.memory.failed || !(*pieces = malloc(sizeof made))) {
        ssk_release(&made.memory);
        return out_of_memory(context);
    }
    **pieces = made;
    return SSK_OK;
}

void ssk_pieces_free(ssk_pieces *pieces) {
    if (pieces)
        ssk_release(&pieces->memory);
    free(pieces);
}

/* Adds the products of some values of one span, which begin `offset` columns into it. Without a
 * `reference`, they are the squares. */
static void add_to_span(const kernel_table *kernels, dense_rows rows, const float *reference,
                        range columns, open_span *span, double *total) {
    _Alignas(64) float spare[NORM_SPAN];
    size_t offset = columns.first % NORM_SPAN;
    for (size_t start = 0, count; start < columns.count; start += count) {
        size_t lane = (offset + start) % NORM_LANES;
        count = min_size(columns.count - start, lane ? NORM_LANES - lane : NORM_SPAN);
        if (reference)
            kernels->vectors.add_products(read_floats(rows, 0, start, count, spare),
                                          reference + columns.first + start, count,
                                          span->lanes + lane);
        else
            kernels->widening.add_squares(values_of_row(rows, 0, start), count, span->lanes + lane);
    }
    if (offset + columns.count == NORM_SPAN) {
        *total += sum_lanes(span->lanes);
        *span = (open_span){0};
    }
}

/* `rows` begin with that row, at the first column that has not been summed. */
static void measure_row(const projector *projector, const ssk_pieces *pieces, dense_rows rows,
                        size_t row, size_t columns, bool takes_norm) {
    const float *reference = pieces->sketcher->blank->options.reference;
    if (pieces->filled)
        pieces->empty[row] =
            ssk_mark_dense(projector, rows, (range){pieces->summed, columns},
                           pieces->filled + row * projector->size, pieces->empty[row]);
    for (size_t start = 0, count; (takes_norm || reference) && start < columns; start += count) {
        count = min_size(NORM_SPAN - (pieces->summed + start) % NORM_SPAN, columns - start);
        range part = {pieces->summed + start, count};
        if (takes_norm)
            add_to_span(projector->kernels, skip_to(rows, 0, start), NULL, part,
                        &pieces->open_norms[row], &pieces->norms[row]);
        if (reference)
            add_to_span(projector->kernels, skip_to(rows, 0, start), reference, part,
                        &pieces->open_products[row], &pieces->products[row]);
    }
}

/* Whole chunks are shared among rows and threads as those of whole rows are. The last may be short.
 */
static ssk_status sum_chunks(ssk_context *context, ssk_pieces *pieces, dense_rows rows,
                             size_t columns) {
    ssk_array array;
    ssk_rows given = rows_from(rows, pieces->count, columns, &array);
    bool has_whole_spans = pieces->summed % NORM_SPAN == 0 && columns % NORM_SPAN == 0;
    sketch_job job = {context,
                      pieces->sketcher,
                      &given,
                      rows,
                      .squared_norms = has_whole_spans ? pieces->norms : NULL,
                      .rounds = pieces->rounds,
                      .totals = pieces->totals,
                      .first_column = pieces->summed};
    TRY(ssk_sketch_projection(&job));
    projector projector = projector_for(context, pieces);
    bool takes_norms = pieces->norms && !has_whole_spans;
    if (!takes_norms && !pieces->products && !pieces->filled)
        return SSK_OK;
#pragma omp parallel for num_threads(team_for(context, (double)((pieces->count - 1) * columns)))
    for (size_t row = 0; row < pieces->count; row++)
        measure_row(&projector, pieces, skip_to(rows, row, 0), row, columns, takes_norms);
    return SSK_OK;
}

static void sum_part_of_row(projector projector, const ssk_pieces *pieces, dense_chunk part,
                            size_t row) {
    float *sums = pieces->sums + row * pieces->stride;
    projector.scratch = pieces->states + row * pieces->state_bytes;
    part.rows = skip_to(part.rows, row, 0);
    pieces->projection->sum_chunk(&projector, &part, sums);
    if (!part.pauses)
        projector.kernels->vectors.move_sums(sums, pieces->stride,
                                             pieces->totals + row * pieces->stride);
    measure_row(&projector, pieces, part.rows, row, part.columns, pieces->norms);
}

/* Columns of one chunk, for each row on its own. Even a team of one costs a microsecond. */
static ssk_status sum_part(ssk_context *context, const ssk_pieces *pieces, dense_chunk part) {
    int team = team_for(context, (double)((pieces->count - 1) * part.columns));
    projector projector = projector_for(context, pieces);
    if (team == 1) {
        for (size_t row = 0; row < pieces->count; row++)
            sum_part_of_row(projector, pieces, part, row);
    } else {
#pragma omp parallel for num_threads(team)
        for (size_t row = 0; row < pieces->count; row++)
            sum_part_of_row(projector, pieces, part, row);
    }
    return ssk_checkpoint(context, 0);
}

/* The columns are whole units, unless they end the rows. */
static ssk_status sum_columns(ssk_context *context, ssk_pieces *pieces, dense_rows rows,
                              size_t columns, bool are_last) {
    size_t length = pieces->sketcher->chunk_columns;
    range held = {pieces->summed, columns};
    bool can_share = pieces->count > 1 || whole_team(context) > 1;
    for (size_t count; columns || (are_last && pieces->sums && pieces->summed % length);
         columns -= count) {
        size_t offset = pieces->summed % length;
        if (!pieces->sums || (offset == 0 && columns >= length && can_share)) {
            count = pieces->sums ? columns / length * length : columns;
            TRY(sum_chunks(context, pieces, rows, count));
        } else {
            count = min_size(columns, length - offset);
            dense_chunk part = {rows,
                                held,
                                1,
                                pieces->summed,
                                count,
                                .pauses = offset + count < length && !are_last,
                                .resumes = offset > 0};
            TRY(sum_part(context, pieces, part));
        }
        pieces->summed += count;
        rows = skip_to(rows, 0, count);
        if (are_last)
            break;
    }
    return SSK_OK;
}

static ssk_status sum_carry(ssk_context *context, ssk_pieces *pieces, bool is_last) {
    ssk_rows carry = ssk_dense_rows(pieces->carry, pieces->count, pieces->unit);
    size_t columns = pieces->carried;
    pieces->carried = 0;
    return sum_columns(context, pieces, dense_view(context->kernels, &carry), columns, is_last);
}

static bool are_all_finite(const void *floats, size_t count) {
    return ssk_first_non_finite(floats, count) == count;
}

/* Returns whether the values are all finite. */
static bool carry_over(ssk_pieces *pieces, dense_rows rows, size_t columns) {
    bool are_finite = true;
    for (size_t row = 0; columns && row < pieces->count; row++) {
        float *to = pieces->carry + row * pieces->unit + pieces->carried;
        copy_floats(rows, row, 0, columns, to);
        are_finite &= are_all_finite(to, columns);
    }
    pieces->carried += columns;
    return are_finite;
}

/* Looks only where the columns from `first` on can have gone. Those of a paused chunk are all on
 * its first ring, unless it has none, or they lie within the first `width`. */
static bool has_finite_sums(const ssk_pieces *pieces, size_t row, uint64_t first) {
    size_t width = pieces->sketcher->width, length = pieces->sketcher->chunk_columns;
    if (first / length < pieces->summed / length &&
        !are_all_finite(pieces->totals + row * pieces->stride, width))
        return false;
    if (first == pieces->summed || pieces->summed % length == 0)
        return true;
    if (!pieces->sketcher->rings)
        return are_all_finite(pieces->sums + row * pieces->stride, width);
    return (first >= width || are_all_finite(pieces->sums + row * pieces->stride, width)) &&
           are_all_finite(pieces->states + row * pieces->state_bytes,
                          2 * rings_of(pieces->sketcher).size);
}

/* A projection carries NaN and infinity into its sums. They are looked for there, while the piece
 * is still at hand to say which value it was. */
static ssk_status add_piece(ssk_context *context, ssk_pieces *pieces, dense_rows rows,
                            size_t columns) {
    uint64_t before = pieces->summed;
    range own = {before + pieces->carried, columns};
    size_t head = pieces->carried ? min_size(pieces->unit - pieces->carried, columns) : 0;
    size_t whole = (columns - head) / pieces->unit * pieces->unit, sound_rows = 0;
    bool are_finite = carry_over(pieces, rows, head);
    if (pieces->carried == pieces->unit)
        TRY(sum_carry(context, pieces, false));
    TRY(sum_columns(context, pieces, skip_to(rows, 0, head), whole, false));
    are_finite &= carry_over(pieces, skip_to(rows, 0, head + whole), columns - head - whole);
    while (sound_rows < pieces->count && has_finite_sums(pieces, sound_rows, before))
        sound_rows++;
    if (are_finite && sound_rows == pieces->count)
        return SSK_OK;
    TRY(ssk_check_dense_values(context, rows, (range){0, pieces->count}, own));
    return ssk_refuse_overflow(context, sound_rows);
}

static ssk_status check_open(ssk_context *context, const ssk_pieces *pieces) {
    return pieces->is_closed
               ? FAIL(context, SSK_INVALID_ARGUMENT, "these pieces are finished, or have failed")
               : SSK_OK;
}

ssk_status ssk_pieces_add(ssk_context *context, ssk_pieces *pieces, const ssk_rows *piece) {
    TRY(check_open(context, pieces));
    pieces->is_closed = true;
    uint64_t dim = pieces->sketcher->blank->options.dim, columns = pieces->summed + pieces->carried;
    if (piece->offsets)
        return FAIL(context, SSK_INVALID_ARGUMENT, "a piece must be dense");
    if (piece->dim && piece->count != pieces->count)
        return FAIL(context, SSK_INCOMPATIBLE, "the piece has %zu rows, not %zu", piece->count,
                    pieces->count);
    if (dim && piece->dim > dim - columns)
        return FAIL(context, SSK_INCOMPATIBLE,
                    "the pieces have more than the sketcher's %" PRIu64 " columns", dim);
    if (piece->dim && piece->count) {
        TRY(ssk_check_layout(context, piece, 0));
        TRY(add_piece(context, pieces, dense_view(context->kernels, piece), piece->dim));
    }
    pieces->summed += piece->count ? 0 : piece->dim;
    pieces->is_closed = false;
    return SSK_OK;
}

static ssk_status write_sketches(ssk_context *context, const ssk_pieces *pieces,
                                 ssk_sketches *sketches) {
    const method *method = method_of(pieces);
    projector projector = projector_for(context, pieces);
    double *norms = end_of(sketches, SECTION_SQUARED_NORMS);
    double *cosines = end_of(sketches, SECTION_FACTORS);
    size_t starved_rows = 0;
    if (pieces->projection->transform)
        pieces->projection->transform(&projector, pieces->totals, pieces->count);
    for (size_t row = 0; row < pieces->count; row++) {
        uint8_t *code = (uint8_t *)end_of(sketches, SECTION_CODES) + row * sketches->code_bytes;
        if (!method->kind->write(&projector, pieces->totals + row * pieces->stride, code, NULL))
            return ssk_refuse_overflow(context, row);
        norms[row] =
            pieces->norms ? pieces->norms[row] + sum_lanes(pieces->open_norms[row].lanes) : 0;
        if (pieces->products)
            cosines[row] =
                cosine_of(pieces->products[row] + sum_lanes(pieces->open_products[row].lanes),
                          norms[row], pieces->sketcher->reference_squared_norm);
        starved_rows += pieces->filled && is_starved(pieces->empty[row], projector.size);
    }
    ssk_add_rows(sketches, pieces->count);
    sketches->starved_rows += starved_rows;
    return SSK_OK;
}

ssk_status ssk_pieces_finish(ssk_context *context, ssk_pieces *pieces, ssk_sketches *sketches) {
    TRY(check_open(context, pieces));
    pieces->is_closed = true;
    TRY(ssk_check_compatible(context, pieces->sketcher->blank, sketches));
    uint64_t dim = max_size(pieces->sketcher->blank->options.dim, sketches->options.dim);
    uint64_t columns = pieces->summed + pieces->carried;
    if (pieces->count == 0)
        return SSK_OK;
    if (columns == 0)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the pieces have no columns");
    if (dim && columns != dim)
        return FAIL(context, SSK_INCOMPATIBLE, "the pieces have %" PRIu64 " columns, not %" PRIu64,
                    columns, dim);
    TRY(sum_carry(context, pieces, true));
    former_memory former;
    TRY(ssk_begin_append(context, sketches, pieces->count, 0, 0, &former));
    TRY(ssk_end_append(sketches, &former, write_sketches(context, pieces, sketches)));
    sketches->options.dim = columns;
    return SSK_OK;
}
