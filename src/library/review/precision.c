/* Whether rounding would hide the differences between rows. A few pairs of rows are rounded in a
 * few blocks, and what that does to each pair's difference is held against the difference itself.
 */
#include "review/concern.h"
#include "sketch/projection.h"

/* The sample is a small share of the input, so that it costs little beside the sketching. */
enum { SAMPLED_ONE_IN = 64, MOST_PAIRS = 9, FEWEST_BLOCKS = 3, MOST_BLOCKS = 8 };

/* Near neighbours differ by less than a typical pair, so they would be disturbed by more. */
#define DISTURBING_SHARE 0.1

/* A block's values, and how far rounding moves each. */
typedef struct {
    float values[PANEL_COLUMNS], errors[PANEL_COLUMNS];
} rounded_block;

/* Of a dense row, only the count. */
static row_view entries_of(const ssk_rows *rows, size_t row) {
    return rows->offsets ? row_at(rows, row) : (row_view){.count = rows->dim};
}

static void round_block(const ssk_rows *rows, size_t index, uint64_t first, size_t columns,
                        int steps, rounded_block *block) {
    row_view row = entries_of(rows, index);
    float *values = memset(block->values, 0, round_up(columns, 8) * sizeof *values);
    if (!row.indices)
        copy_floats(dense_view(ssk_kernel_table(ISA_AUTOVEC), rows), index, first, columns, values);
    for (size_t i = 0; row.indices && i < row.count; i++)
        if (row.indices[i] - first < columns)
            values[row.indices[i] - first] = value_at(row, i);
    uint32_t reach = largest_magnitude(values, columns);
    for (size_t i = 0; steps == SIGN_STEPS && i < columns; i += 8)
        reach = (uint32_t)max_size(reach, magnitude_bits(half_of_eight(values + i)));
    grid grid = grid_for(load_float(&reach), steps);
    for (size_t i = 0; i < columns; i++)
        block->errors[i] = whole_steps(values[i], grid) * grid.step - values[i];
}

/* NaN if the rows are equal in the sampled blocks. Those are spread over the first row's entries.
 */
static double disturbance_of(const ssk_rows *rows, size_t row_a, size_t row_b, size_t blocks,
                             int steps) {
    row_view a = entries_of(rows, row_a);
    double error = 0, difference = 0;
    for (size_t i = 0; a.count && i < blocks; i++) {
        uint64_t first = index_at(a, i * (a.count - 1) / max_size(blocks - 1, 1)) / PANEL_COLUMNS *
                         PANEL_COLUMNS;
        size_t columns = a.indices ? PANEL_COLUMNS : min_size(PANEL_COLUMNS, a.count - first);
        rounded_block own, other;
        round_block(rows, row_a, first, columns, steps, &own);
        round_block(rows, row_b, first, columns, steps, &other);
#pragma omp simd reduction(+ : error, difference)
        for (size_t column = 0; column < columns; column++) {
            double moved = own.errors[column] - other.errors[column],
                   apart = own.values[column] - other.values[column];
            error += moved * moved;
            difference += apart * apart;
        }
    }
    return sqrt(error / difference);
}

/* Each row of the sample meets one from the other half of the input, which may be sorted. */
static ssk_concern review_rounding(const ssk_rows *rows, int steps) {
    size_t budget = entry_count(rows) / (SAMPLED_ONE_IN * 2 * PANEL_COLUMNS),
           half = rows->count / 2;
    size_t blocks = min_size(max_size(budget / MOST_PAIRS, FEWEST_BLOCKS), MOST_BLOCKS);
    blocks = rows->offsets ? blocks : min_size(blocks, divide_up(rows->dim, PANEL_COLUMNS));
    size_t pairs = min_size(max_size(budget / blocks, 1), min_size(half, MOST_PAIRS));
    size_t different = 0, disturbed = 0;
    double sum = 0;
    for (size_t i = 0; i < pairs; i++) {
        size_t row = i * half / pairs;
        double share = disturbance_of(rows, row, row + half, blocks, steps);
        different += isfinite(share) != 0;
        disturbed += share > DISTURBING_SHARE;
        sum += share > DISTURBING_SHARE ? share : 0;
    }
    if (2 * disturbed <= different)
        return NO_CONCERN;
    return ssk_concern_of(SSK_DOUBTFUL, SSK_AVOID_ROUNDING,
                          "rounding to int8 changes the differences between rows by about %.0f%%, "
                          "because the values are large beside them",
                          100 * sum / (double)disturbed);
}

ssk_concern ssk_review_precision(const ssk_context *context, const char *name,
                                 const ssk_rows *rows) {
    const method *method = context->rounds && name ? ssk_find_method(name) : NULL;
    if (method && !has_trait(method, SSK_TAKES_INT8))
        return ssk_concern_of(SSK_MEANINGLESS, SSK_NO_REMEDY,
                              "%s has no precision int8; that is for gaussian, gaussian-8bit, "
                              "rademacher, srp, srp-8bit and srp-rademacher",
                              method->name);
    if (!method || !rows || !can_review(rows) || !entry_count(rows))
        return NO_CONCERN;
    bool of_signs = method->projection == &ssk_rademacher_projection;
    return review_rounding(rows, of_signs ? SIGN_STEPS : GAUSSIAN_STEPS);
}
