#include "base/centre.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Wild rows are few, and at least 32 times as large as any other. */
enum { EMPTY_SCALES = 5, ROWS_FOR_A_WILD_ONE = 100, FEWEST_TAME_ROWS = 20 };
/* Neighbours can be much closer than the rows are long, so a small shift matters. */
#define HARMFUL_SHIFT (1.0 / 64)

static unsigned scale_of(row_view row) {
    float largest = row.count && !row.values ? 1 : 0;
    size_t count = row.values ? row.count : 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; i++)
        largest = fabsf(row.values[i]) > largest ? fabsf(row.values[i]) : largest;
    return load_u32(&largest) >> 23 & (FLOAT_EXPONENTS - 1);
}

void ssk_add_to_centre(centre_sums *centre, const ssk_rows *rows) {
    for (size_t i = 0; i < rows->count; i++) {
        row_view row = row_at(rows, i);
        unsigned scale = scale_of(row);
        if (centre->wild_scale && scale >= centre->wild_scale)
            continue;
        if (centre->counts[scale]++ == 0)
            centre->examples[scale] = centre->rows;
        add_scaled_row(centre->sums, row, 1);
        centre->rows++;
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
