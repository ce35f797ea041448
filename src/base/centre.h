/* The mean of a stream of rows, without the few wild ones that would move it. */
#pragma once

#include "base/rows.h"

enum { FLOAT_EXPONENTS = 256 };

/* Start it zeroed, but for `dim` and as many zeroed `sums`. A row's scale is the exponent of its
 * largest value. */
typedef struct {
    size_t dim;
    double *sums;
    uint64_t rows;       /* in the sums */
    unsigned wild_scale; /* unless 0, rows from this scale on are left out */
    uint64_t counts[FLOAT_EXPONENTS], examples[FLOAT_EXPONENTS]; /* of the rows of each scale */
} centre_sums;

void ssk_add_to_centre(centre_sums *centre, const ssk_rows *rows);
/* Call it after the last row. If it has a concern, the sums start anew and need all rows again. */
ssk_concern ssk_leave_out_wild_rows(centre_sums *centre);
