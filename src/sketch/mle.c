/* Kang and Wong's estimator: sign bits, corrected by what they get wrong about a known vector. */
#include "sketch/estimate.h"

/* Bits where row a, row b or the reference alone differs from the other two, and where none does.
 */
typedef struct {
    double a, b, reference, none;
} bit_counts;

static double quotient(double count, double length) {
    return count > 0 ? count / length : 0;
}

/* The log-likelihood's derivative. It falls as the angle grows. */
static double slope(bit_counts counts, double alpha, double beta, double angle) {
    return quotient(counts.a, angle + alpha - beta) + quotient(counts.b, angle - alpha + beta) -
           quotient(counts.reference, alpha + beta - angle) -
           quotient(counts.none, 2 * M_PI - alpha - beta - angle);
}

static double reference_angle(const ssk_sketches *sketches, size_t row) {
    return acos(clamp(((const double *)sketches->sections[SECTION_COSINES].data)[row], -1, 1));
}

double ssk_mle_angle(const kernel_table *kernels, const ssk_sketches *a, size_t row_a,
                     const ssk_sketches *b, size_t row_b) {
    const uint8_t *x = code_at(a, row_a), *y = code_at(b, row_b);
    const uint8_t *e = a->sections[SECTION_REFERENCE_CODE].data;
    double xy = ssk_code_distance(kernels, a, x, y), xe = ssk_code_distance(kernels, a, x, e),
           ye = ssk_code_distance(kernels, a, y, e);
    bit_counts counts = {(xy + xe - ye) / 2, (xy + ye - xe) / 2, (xe + ye - xy) / 2,
                         (double)a->options.size - (xy + xe + ye) / 2};
    double alpha = reference_angle(a, row_a), beta = reference_angle(b, row_b);

    /* Bisection also finds a maximum that lies on an end, where the cubic has no root. */
    double low = fabs(alpha - beta), high = fmin(alpha + beta, 2 * M_PI - alpha - beta);
    if (xy == 0)
        return low;
    while (high - low > 1e-10) {
        double middle = (low + high) / 2;
        *(slope(counts, alpha, beta, middle) > 0 ? &low : &high) = middle;
    }
    return (low + high) / 2;
}
