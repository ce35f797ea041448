/* Whether rows are the ones that were sketched. Each row's norm is compared with the stored one, to
 * the last bit, which tells even rows of length 1 apart. Those that differ are sketched again, and
 * so is a sample of the others. */
#include "sketch/exact.h"

/* A rounded copy of the rows, as in 16 bits, is welcome, and must not cost a sketch of each. */
enum { ALWAYS_SKETCHED = 16, SAMPLED_ONE_IN = 128, MOST_SAMPLED = 16 };
#define ROUNDED_NORM 0.02    /* the share by which a squared norm may then differ */
#define ROUNDED_ENTRIES 0.03 /* and the share of bits or hashes */

typedef struct {
    const ssk_sketches *sketches;
    const ssk_sketcher *sketcher;
    ssk_sketcher *own_sketcher;
    ssk_sketches *again;
    buffer widened;
    bool ignores_scale;
    size_t inspected, suspects, stride;
} inspection;

/* As the method stores it. MinHash counts a set's repeats too. */
static double norm_of(const kernel_table *kernels, const method *method, row_view row) {
    if (!sees_places(method) && !has_trait(method, SSK_TAKES_WEIGHTS))
        return row.values ? ssk_squared_norm(kernels, row) : (double)row.count;
    double sum = row.values ? 0 : (double)row.count;
    for (size_t i = 0; row.values && i < row.count; i++)
        sum += sees_places(method) ? (double)(row.values[i] != 0) : row.values[i];
    return sum;
}

static bool is_near_norm(const inspection *inspection, double stored, double found) {
    const method *method = inspection->sketches->method;
    if (sees_places(method))
        return stored == found || !has_trait(method, SSK_SIZE_IS_DIM);
    return inspection->ignores_scale || fabs(stored - found) <= ROUNDED_NORM * stored;
}

static bool is_near_code(const kernel_table *kernels, const inspection *inspection, size_t row) {
    const ssk_sketches *base = inspection->sketches, *again = inspection->again;
    if (ssk_supports(base, SSK_AGREEMENT)) {
        double unequal = ssk_code_distance(kernels, base, code_at(base, row), code_at(again, 0));
        double size = (double)base->options.size;
        return unequal <=
               (sees_places(base->method) ? 0 : fmin(3, size / 8) + ROUNDED_ENTRIES * size);
    }
    double own = ssk_estimate_pair(kernels, base, row, base, row, SSK_INNER_PRODUCT),
           across = ssk_estimate_pair(kernels, base, row, again, 0, SSK_INNER_PRODUCT),
           other = ssk_estimate_pair(kernels, again, 0, again, 0, SSK_INNER_PRODUCT);
    /* Rounding can swap a priority sample's last entry for another. */
    double tolerance = base->method->kind->type == SSK_SAMPLES ? 0.2 : 1e-3;
    if (inspection->ignores_scale && own > 0 && other > 0)
        return 2 - 2 * across / sqrt(own * other) <= tolerance;
    return own + other - 2 * across <= tolerance * own;
}

static ssk_status sketch_again(ssk_context *context, inspection *inspection, const ssk_rows *one,
                               bool rounds) {
    if (!inspection->sketcher) {
        TRY(ssk_sketcher_create(context, &inspection->sketches->options,
                                &inspection->own_sketcher));
        inspection->sketcher = inspection->own_sketcher;
    }
    if (!inspection->again) {
        TRY(ssk_sketches_create(context, inspection->sketcher, &inspection->again));
        TRY(ssk_check_compatible(context, inspection->sketches, inspection->again));
    }
    ssk_sketches_clear(inspection->again);
    return ssk_sketch_at(context, rounds, inspection->sketcher, one, inspection->again);
}

static ssk_status inspect(ssk_context *context, inspection *inspection, const ssk_rows *rows,
                          size_t place, size_t row) {
    const ssk_sketches *sketches = inspection->sketches;
    ssk_rows one;
    TRY(ssk_plain_slice(context, rows, (range){place, 1}, &inspection->widened, &one));
    TRY(ssk_check_layout_from(context, &one, sketches->options.dim, place));
    double stored = 1, found = 1;
    if (sketches->method->kind->keeps_norms) {
        stored = squared_norm_at(sketches, row);
        found = norm_of(context->kernels, sketches->method, row_at(&one, 0));
    }
    /* Ready-made codes without norms have the norm 1, and may come from any library. */
    if (stored == 1 && found != 1)
        return SSK_OK;
    bool is_due = found != stored &&
                  (inspection->suspects++ < ALWAYS_SKETCHED || sees_places(sketches->method));
    bool is_same = is_near_norm(inspection, stored, found);
    is_due |= inspection->inspected++ % inspection->stride == 0;
    /* Packed bits may be in any order. */
    is_due &= sketches->options.shingle_unit != SSK_GIVEN_BITS ||
              !has_trait(sketches->method, SSK_SIZE_IS_DIM);
    if (!is_same || is_due)
        TRY(ssk_check_values_from(context, &one, place));
    if (is_same && is_due) {
        TRY(sketch_again(context, inspection, &one, false));
        is_same = is_near_code(context->kernels, inspection, row);
        /* Sketches do not record their precision, and rounding can move one far. */
        if (!is_same && has_trait(sketches->method, SSK_TAKES_INT8)) {
            TRY(sketch_again(context, inspection, &one, true));
            is_same = is_near_code(context->kernels, inspection, row);
        }
    }
    return is_same ? SSK_OK
                   : FAIL(context, SSK_INCOMPATIBLE,
                          "row %zu is not the row that was sketched; the rows must keep their "
                          "order and their scale, and be read the same way",
                          place);
}

/* The first from `place` on, or `count`. */
static size_t next_used(const bool *used, size_t place, size_t count) {
    const bool *next = used ? memchr(used + place, true, count - place) : NULL;
    return !used ? place : next ? (size_t)(next - used) : count;
}

static size_t count_used(size_t count, const bool *used) {
    size_t found = 0;
    for (size_t place = 0; (place = next_used(used, place, count)) < count; place++)
        found++;
    return found;
}

ssk_status ssk_check_sketched(ssk_context *context, const ssk_sketcher *sketcher,
                              const ssk_sketches *sketches, const ssk_rows *rows,
                              uint64_t first_row, const bool *used, ssk_measure measure) {
    if (first_row > sketches->count || rows->count > sketches->count - first_row)
        return FAIL(context, SSK_INCOMPATIBLE,
                    "there are more rows than the %zu that were sketched", sketches->count);
    if (!rows->offsets)
        TRY(ssk_check_layout(context, rows, sketches->options.dim));
    inspection inspection = {
        sketches, sketcher, .ignores_scale = measure == SSK_COSINE || measure == SSK_ANGLE,
        .stride = max_size(SAMPLED_ONE_IN, count_used(rows->count, used) / MOST_SAMPLED)};
    ssk_status status = SSK_OK;
    for (size_t place = 0; !status && (place = next_used(used, place, rows->count)) < rows->count;
         place++)
        status = inspect(context, &inspection, rows, place, first_row + place);
    ssk_discard(&inspection.widened);
    ssk_sketches_free(inspection.again);
    ssk_sketcher_free(inspection.own_sketcher);
    return status;
}
