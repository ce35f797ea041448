#include "base/centre.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Wild rows are few, and at least 32 times as large as any other. */
enum { EMPTY_SCALES = 5, ROWS_FOR_A_WILD_ONE = 100, FEWEST_TAME_ROWS = 20 };
/* Neighbours can be much closer than the rows are long, so a small shift matters. */
#define HARMFUL_SHIFT (1.0 / 64)

static float larger(float a, float b) {
    return a > b ? a : b;
}

static unsigned scale_of(row_view row) {
    float largest = 0;
    for (size_t entry = 0; entry < row.count; entry++)
        largest = larger(largest, fabsf(value_at(row, entry)));
    return load_u32(&largest) >> 23;
}

static void count_row(centre_sums *centre, unsigned scale) {
    if (centre->counts[scale]++ == 0)
        centre->examples[scale] = centre->rows;
    centre->rows++;
}

/* Four rows share each load and store of a sum, which still takes them in order. */
static void add_four_rows(centre_sums *centre, const float *values) {
    size_t dim = centre->dim;
    double *sums = centre->sums;
    float a = 0, b = 0, c = 0, d = 0;
#pragma omp simd reduction(max : a, b, c, d)
    for (size_t i = 0; i < dim; i++) {
        const float *column = values + i;
        sums[i] = sums[i] + column[0] + column[dim] + column[2 * dim] + column[3 * dim];
        a = larger(a, fabsf(column[0]));
        b = larger(b, fabsf(column[dim]));
        c = larger(c, fabsf(column[2 * dim]));
        d = larger(d, fabsf(column[3 * dim]));
    }
    const float largest[] = {a, b, c, d};
    for (size_t row = 0; row < COUNT_OF(largest); row++)
        count_row(centre, scale_of((row_view){1, NULL, largest + row}));
}

void ssk_add_to_centre(centre_sums *centre, const ssk_rows *rows) {
    size_t i = 0;
    for (; !rows->offsets && !centre->wild_scale && i + 4 <= rows->count; i += 4)
        add_four_rows(centre, row_at(rows, i).values);
    for (; i < rows->count; i++) {
        unsigned scale = scale_of(row_at(rows, i));
        if (centre->wild_scale && scale >= centre->wild_scale)
            continue;
        count_row(centre, scale);
        add_scaled_row(centre->sums, row_at(rows, i), 1);
    }
}

static ssk_concern describe_wild_rows(const centre_sums *centre, uint64_t wild, int tame_scale) {
    int scale = FLOAT_EXPONENTS - 1;
    while (!centre->counts[scale])
        scale--;
    ssk_concern concern = {SSK_DOUBTFUL, SSK_NO_REMEDY, ""};
    char others[64] = "";
    if (wild > 1)
        snprintf(others, sizeof others, ", with %" PRIu64 " more such", wild - 1);
    snprintf(concern.finding, sizeof concern.finding,
             "row %" PRIu64
             " is about %.0e times as large as the ordinary rows, so it was left out "
             "of the centre%s; check it for damage or a wrong unit",
             centre->examples[scale], ldexp(1, scale - tame_scale), others);
    return concern;
}

/* The rows are split at the lowest gap in their scales that has few enough rows above it. Zero rows
 * have no scale. */
ssk_concern ssk_leave_out_wild_rows(centre_sums *centre) {
    uint64_t filled = centre->rows - centre->counts[0], tame = 0;
    uint64_t most_wild = max_size(filled / ROWS_FOR_A_WILD_ONE, 1);
    int usual_scale = 0, tame_scale = 0, scale = 1;
    for (; scale < FLOAT_EXPONENTS; scale++) {
        if (!centre->counts[scale])
            continue;
        if (tame >= FEWEST_TAME_ROWS && filled - tame <= most_wild &&
            scale - tame_scale > EMPTY_SCALES)
            break;
        usual_scale = 2 * tame < filled ? scale : usual_scale;
        tame += centre->counts[tame_scale = scale];
    }
    double shift = 0;
    for (int wild_scale = scale; wild_scale < FLOAT_EXPONENTS; wild_scale++)
        shift += ldexp((double)centre->counts[wild_scale], wild_scale - usual_scale);
    if (shift <= HARMFUL_SHIFT * (double)centre->rows)
        return (ssk_concern){0};
    ssk_concern concern = describe_wild_rows(centre, filled - tame, usual_scale);
    memset(centre->sums, 0, centre->dim * sizeof *centre->sums);
    *centre = (centre_sums){centre->dim, centre->sums, .wild_scale = (unsigned)scale};
    return concern;
}
