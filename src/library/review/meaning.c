/* Whether rows look like what a method assumes. Token ids, signatures and packed bits are numbers
 * too, and as vectors they give an answer that means nothing. */
#include <math.h>

#include "review/concern.h"

enum { SAMPLED_VALUES = 1 << 15, FEWEST_SAMPLED_ROWS = 3 };
enum { BYTE_BINS = 16, FEWEST_BYTES = 256, SMALLEST_VOCABULARY = 100 };
/* From 0.0005 to 32 as float16. That covers every likely bfloat16 too. */
enum { SMALL_HALF_FLOAT = 0x1000, LARGE_HALF_FLOAT = 0x5000 };
/* Ten characters of Chinese, and more than nearly any word that stands between spaces. */
enum { UNSPACED_BYTES = 30 };

typedef struct {
    size_t rows, values, zeros;
    size_t huge;            /* beyond the integers that a float holds exactly */
    size_t padded_rows;     /* whose zeros all stand at one end */
    size_t bins[BYTE_BINS]; /* of the values as bytes */
    size_t half_floats[2];  /* that as 16 bits are a float of ordinary size, by its sign */
    bool are_whole, are_finite;
    float least, most;
    float non_binary; /* a value other than 0 and 1, or 0 if there is none */
} value_census;

static void count_value(value_census *census, float value) {
    bool huge = !(fabsf(value) <= 0x1p24f);
    census->zeros += value == 0;
    census->huge += huge;
    census->are_finite &= isfinite(value) != 0;
    census->are_whole &= huge || value == (float)(int32_t)value;
    census->non_binary = census->non_binary != 0 || value == 1 ? census->non_binary : value;
    census->least = value < census->least ? value : census->least;
    census->most = value > census->most ? value : census->most;
    census->bins[huge ? 0 : (uint8_t)(int32_t)value / (256 / BYTE_BINS)]++;
    uint16_t pattern = huge ? 0 : (uint16_t)(int32_t)value;
    census->half_floats[pattern >> 15] +=
        (pattern & 0x7fff) >= SMALL_HALF_FLOAT && (pattern & 0x7fff) < LARGE_HALF_FLOAT;
}

/* Returns false if it ended at a fraction. */
static bool count_row(value_census *census, const ssk_rows *rows, bool ends_at_fraction) {
    enum { STEP = 64 };
    float spare[STEP];
    row_view row = rows->offsets ? row_at(rows, census->rows) : (row_view){.count = rows->dim};
    size_t count = min_size(row.count, SAMPLED_VALUES), changes = 0;
    bool was_zero = false;
    for (size_t start = 0; start < count; start += STEP) {
        size_t length = min_size(STEP, count - start);
        const float *values = rows->offsets
                                  ? row.values + start
                                  : read_floats(dense_view(ssk_kernel_table(ISA_AUTOVEC), rows),
                                                census->rows, start, length, spare);
        for (size_t i = 0; i < length; was_zero = values[i++] == 0) {
            count_value(census, values[i]);
            changes += start + i > 0 && (values[i] == 0) != was_zero;
            if (ends_at_fraction && !census->are_whole)
                return false;
        }
    }
    census->values += count;
    census->padded_rows += changes <= 1;
    return true;
}

/* Most vectors have fractions. With `ends_at_fraction`, they cost next to nothing. */
static value_census take_census(const ssk_rows *rows, bool ends_at_fraction) {
    value_census census = {.are_whole = true, .are_finite = true};
    while (census.rows < rows->count &&
           (census.rows < FEWEST_SAMPLED_ROWS || census.values < SAMPLED_VALUES) &&
           count_row(&census, rows, ends_at_fraction))
        census.rows++;
    return census;
}

static bool lacks_zeros(const value_census *census) {
    return 100 * census->zeros < census->values;
}

/* Pixels and quantised values heap up somewhere. */
static bool are_even_bytes(const value_census *census) {
    bool even = census->are_whole && census->values >= FEWEST_BYTES && census->least >= -128 &&
                census->most <= (census->least < 0 ? 127.0f : 255.0f);
    for (size_t i = 0; i < BYTE_BINS; i++)
        even = even && 2 * BYTE_BINS * census->bins[i] > census->values &&
               BYTE_BINS * census->bins[i] < 2 * census->values;
    return even;
}

/* The two signs make two heaps with a gap between them, which measurements do not. */
static bool are_half_floats(const value_census *census) {
    size_t filled = census->values - census->zeros;
    const size_t *signs = census->half_floats;
    return census->are_whole && filled >= FEWEST_BYTES && census->least >= INT16_MIN &&
           census->most <= UINT16_MAX && 10 * (signs[0] + signs[1]) >= 9 * filled &&
           10 * min_size(signs[0], signs[1]) >= filled;
}

static ssk_remedy remedy_for(const value_census *census) {
    return !census->are_whole                  ? SSK_COMPARE_VALUES
           : 2 * census->huge > census->values ? SSK_READ_AS_HASHES
           : are_even_bytes(census)            ? SSK_READ_AS_PACKED_BITS
                                               : SSK_READ_ANOTHER_WAY;
}

static ssk_concern review_places(const value_census *census, uint64_t dim, bool finds_pairs) {
    bool stops = (finds_pairs || census->are_whole) && census->rows >= 2;
    if (lacks_zeros(census))
        return ssk_concern_of(
            stops ? SSK_MEANINGLESS : SSK_DOUBTFUL, remedy_for(census),
            "this measure sees only which values are zero, and hardly any is, so all rows match");
    if (census->are_whole && census->padded_rows == census->rows && census->rows >= 3 &&
        census->most > (float)dim)
        return ssk_concern_of(
            census->most >= (float)SMALLEST_VOCABULARY ? SSK_MEANINGLESS : SSK_DOUBTFUL,
            SSK_READ_AS_SETS,
            "this measure sees only which values are zero, and these look like padded lists");
    return NO_CONCERN;
}

static ssk_concern review_coordinates(const value_census *census, uint64_t dim, unsigned hints) {
    if (dim == 1 && hints & SSK_FINDS_PAIRS)
        return ssk_concern_of(SSK_MEANINGLESS, SSK_READ_AS_HASHES,
                              "with one column, any two rows point the same way or the opposite");
    if (are_half_floats(census))
        return ssk_concern_of(SSK_DOUBTFUL, SSK_READ_AS_HALF_FLOATS,
                              "the integers look like the bits of 16-bit floats, such as bfloat16");
    if (census->are_whole && (2 * census->huge > census->values || are_even_bytes(census) ||
                              hints & SSK_NAMED_AS_TOKENS))
        return ssk_concern_of(SSK_DOUBTFUL, remedy_for(census),
                              "the values are taken as coordinates, but look like none");
    return NO_CONCERN;
}

static ssk_concern review_values(const method *method, const ssk_rows *rows, unsigned hints) {
    bool guesses = !(hints & SSK_SURELY_VECTORS) && !rows->offsets &&
                   (rows->count >= 2 || sees_places(method));
    if (!guesses && !has_trait(method, SSK_SIZE_IS_DIM))
        return NO_CONCERN;
    value_census census = take_census(rows, !sees_places(method));
    /* Sketching will refuse a value that is not finite, and name its place. */
    if (census.non_binary == 0 || !census.are_finite)
        return NO_CONCERN;
    if (has_trait(method, SSK_TAKES_WEIGHTS))
        hints &= ~(unsigned)SSK_FINDS_PAIRS;
    ssk_concern concern = !guesses ? NO_CONCERN
                          : sees_places(method)
                              ? review_places(&census, rows->dim, hints & SSK_FINDS_PAIRS)
                              : review_coordinates(&census, rows->dim, hints);
    if (concern.verdict || !has_trait(method, SSK_SIZE_IS_DIM))
        return concern;
    return ssk_concern_of(SSK_DOUBTFUL, SSK_READ_AS_PACKED_BITS,
                          "bits counts any value but 0 as 1, such as %g", census.non_binary);
}

ssk_concern ssk_review_rows(const ssk_options *options, const ssk_rows *rows, unsigned hints) {
    const method *method = options->method ? ssk_find_method(options->method) : NULL;
    if (!method)
        return NO_CONCERN;
    bool has_tokens = options->shingle_width || options->shingle_unit == SSK_GIVEN_SETS;
    if (has_tokens && has_trait(method, SSK_TAKES_WEIGHTS) &&
        !(options->shingle_unit & SSK_COUNTED))
        return ssk_concern_of(SSK_DOUBTFUL, SSK_COUNT_REPEATS,
                              "each token has the weight 1, however often it occurs");
    return can_review(rows) ? review_values(method, rows, hints) : NO_CONCERN;
}

ssk_concern ssk_review_search(const ssk_sketches *base, const ssk_rows *queries,
                              ssk_measure measure) {
    if (has_trait(base->method, SSK_SIZE_IS_DIM))
        return NO_CONCERN;
    if (measure == SSK_CONTAINMENT && !queries)
        return ssk_concern_of(
            SSK_DOUBTFUL, SSK_GIVE_ROWS,
            "a short text leaves little trace in the sketch of a much longer one, "
            "so estimates of containment miss many");
    if (measure != SSK_AGREEMENT || !queries)
        return NO_CONCERN;
    bool are_dense = can_review(queries) && !queries->offsets;
    value_census census = are_dense ? take_census(queries, false) : (value_census){0};
    return ssk_concern_of(lacks_zeros(&census) ? SSK_MEANINGLESS : SSK_DOUBTFUL, SSK_NO_REMEDY,
                          "the exact agreement of two rows sees only which values are zero; rerank "
                          "by a measure such as cosine");
}

bool ssk_lacks_spaces(ssk_text text, uint64_t unit, size_t shingles) {
    if (!(unit % SSK_NORMALIZED == SSK_WORDS && shingles &&
          text.length >= UNSPACED_BYTES * shingles))
        return false;
    size_t words = 0, letters = 0;
    for (size_t i = 0; i < text.length; i++) {
        bool is_letter = !is_ascii_space((uint8_t)text.bytes[i]);
        letters += is_letter;
        words += is_letter && (i == 0 || is_ascii_space((uint8_t)text.bytes[i - 1]));
    }
    return letters >= UNSPACED_BYTES * words;
}
