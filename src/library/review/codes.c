/* Whether codes can tell their rows apart. */
#include <inttypes.h>

#include "base/id_names.h"
#include "review/concern.h"
#include "search/lsh.h"

enum { SAMPLED_ROWS = 64, FEWEST_ROWS = 16, FEWEST_BITS = 32, PARTNERS = 4 };
enum { SAMPLED_BYTES = 1 << 14, FEWEST_INTEGERS = 8 };

/* At a smaller mean angle, under 3 bits in 20 tell two rows apart. */
#define LEAST_DEGREES 27
#define SPARSE_SHARE 0.2

/* Far from the origin, all rows point nearly the same way, and most sign bits say nothing. Each row
 * of a sample meets a few that lie far from it in the input, which may be sorted. */
static ssk_concern review_signs(const ssk_sketches *sketches) {
    size_t sample[SAMPLED_ROWS], count = 0, size = sketches->options.size;
    for (size_t row = 0; row < sketches->count; row += divide_up(sketches->count, SAMPLED_ROWS))
        if (squared_norm_at(sketches, row) > 0)
            sample[count++] = row;
    if (count < FEWEST_ROWS || size < FEWEST_BITS)
        return NO_CONCERN;
    const kernel_table *kernels = ssk_kernel_table(ISA_AUTOVEC);
    double unequal = 0;
    for (size_t i = 0; i < count * PARTNERS; i++) {
        size_t own = i / PARTNERS, other = (own + (i % PARTNERS + 1) * count / 9) % count;
        unequal += ssk_code_distance(kernels, sketches, code_at(sketches, sample[own]),
                                     code_at(sketches, sample[other]));
    }
    double degrees = 180 * unequal / (double)(count * PARTNERS * size);
    if (degrees >= LEAST_DEGREES)
        return NO_CONCERN;
    return ssk_concern_of(SSK_DOUBTFUL, SSK_CENTRE_ROWS,
                          "seen from the origin the rows lie only about %.0f degrees apart, so %s "
                          "will miss many neighbours",
                          fmax(degrees, 1), sketches->method->name);
}

/* Whether the bytes are integers of `width` bytes, of which the upper ones hold only a sign. */
static bool are_widened(const uint8_t *bytes, size_t count, size_t width, size_t used,
                        bool lowest_first) {
    size_t telling = 0;
    for (const uint8_t *integer = bytes; integer + width <= bytes + count; integer += width) {
        const uint8_t *low = lowest_first ? integer : integer + width - used;
        const uint8_t *high = lowest_first ? integer + used : integer;
        bool may_be_negative = low[lowest_first ? used - 1 : 0] >= 128;
        if ((*high && (*high != UINT8_MAX || !may_be_negative)) ||
            memcmp(high, high + 1, width - used - 1) != 0)
            return false;
        telling += low[lowest_first ? used - 1 : 0] != 0;
    }
    return telling >= FEWEST_INTEGERS || (telling >= 2 && 2 * telling >= count / width);
}

/* An array's type gives the width of its integers, whatever they hold. */
static ssk_concern review_packing(const ssk_sketches *sketches) {
    size_t count = min_size(sketches->count * sketches->code_bytes, SAMPLED_BYTES), any = 0;
    const uint8_t *bytes = code_at(sketches, 0);
    for (size_t i = 0; i < count; i++)
        any |= bytes[i];
    if (any == 1 && sketches->code_bytes > 1)
        return ssk_concern_of(SSK_DOUBTFUL, SSK_READ_AS_FLAGS,
                              "the integers use few of their bits, so all rows are nearly equal");
    for (size_t used = 1; used < 8; used *= 2)
        for (size_t width = 8; width > used; width /= 2)
            if (sketches->code_bytes % width == 0 &&
                (are_widened(bytes, count, width, used, true) ||
                 are_widened(bytes, count, width, used, false)))
                return ssk_concern_of(SSK_DOUBTFUL, SSK_GIVE_ROW_BITS,
                                      "the integers use few of their bits, %zu of %zu, and the "
                                      "others count too; a row seems to have %zu bits",
                                      8 * used, 8 * width, 8 * sketches->code_bytes / width * used);
    return NO_CONCERN;
}

static const char *column_named_as_id(const ssk_sketches *sketches) {
    ssk_text names = ssk_column_names(sketches);
    for (size_t at = 0, length; at < names.length; at += length + 1) {
        length = strlen(names.bytes + at);
        if (length && names_an_id(names.bytes + at, length))
            return names.bytes + at;
    }
    return NULL;
}

ssk_concern ssk_review_sketches(const ssk_sketches *sample, uint64_t rows, uint64_t starved_rows) {
    if (starved_rows)
        return ssk_concern_of(SSK_DOUBTFUL, SSK_NO_REMEDY,
                              "in %" PRIu64 " of %" PRIu64
                              " rows, over 1%% of the buckets of %s got no input, so angles will "
                              "read too small; srp-hadamard is unbiased on such data",
                              starved_rows, rows, sample->method->name);
    if (sample->count == 0)
        return NO_CONCERN;
    const char *id = column_named_as_id(sample);
    if (id)
        return ssk_concern_of(
            SSK_DOUBTFUL, SSK_NO_REMEDY,
            "the column '%.60s' is sketched as a value; leave it out if it holds ids", id);
    if (sample->method->kind->default_measure == SSK_COSINE)
        return review_signs(sample);
    return sample->options.shingle_unit == SSK_GIVEN_BITS &&
                   has_trait(sample->method, SSK_SIZE_IS_DIM)
               ? review_packing(sample)
               : NO_CONCERN;
}

/* Sparse bits agree in nearly all their zeros. */
static ssk_concern review_agreement(const ssk_index *index) {
    const ssk_sketches *sketches = index->sketches;
    double ones = 0;
    for (size_t row = 0; row < sketches->count; row++)
        ones += squared_norm_at(sketches, row);
    double share = ones / ((double)sketches->count * (double)sketches->options.size);
    double by_chance = 1 - 2 * share * (1 - share);
    if (sketches->count < 2 || share > SPARSE_SHARE || by_chance < index->options.threshold)
        return NO_CONCERN;
    return ssk_concern_of(SSK_DOUBTFUL, SSK_USE_JACCARD,
                          "the bits are mostly 0, so even unrelated rows agree in %.0f%% of them",
                          floor(100 * by_chance));
}

/* Empty sets are equal by definition, but are seldom meant to be. */
static ssk_concern review_empty_rows(const ssk_sketches *sketches) {
    size_t empty = 0;
    for (size_t row = 0; sketches->may_have_zero_rows && row < sketches->count; row++)
        empty += squared_norm_at(sketches, row) == 0;
    if (empty < 2)
        return NO_CONCERN;
    return ssk_concern_of(SSK_DOUBTFUL, SSK_NO_REMEDY,
                          "%zu rows are empty, and so count as duplicates of each other", empty);
}

ssk_concern ssk_review_index(const ssk_index *index) {
    return index->measure == SSK_COSINE      ? NO_CONCERN
           : index->measure == SSK_AGREEMENT ? review_agreement(index)
                                             : review_empty_rows(index->sketches);
}
