/* Whether rows look like what a method assumes. Token ids, signatures and packed bits are
 * numbers too, and as vectors they give an answer that means nothing. */
#include <math.h>

#include "cli/cli.h"

enum { SAMPLED_VALUES = 1 << 20, BYTE_BINS = 16, FEWEST_BYTES = 256, SMALLEST_VOCABULARY = 100 };

typedef struct {
    size_t rows, values, zeros;
    size_t huge;            /* beyond the integers that a float holds exactly */
    size_t padded_rows;     /* whose zeros all stand at one end */
    size_t bins[BYTE_BINS]; /* of the values as bytes */
    bool are_whole, are_binary;
    float least, most;
} value_census;

static bool is_padded(row_view row) {
    size_t changes = 0;
    for (size_t i = 1; i < row.count; i++)
        changes += (row.values[i] == 0) != (row.values[i - 1] == 0);
    return changes <= 1;
}

static value_census take_census(const ssk_rows *rows) {
    value_census census = {.are_whole = true, .are_binary = true};
    for (; census.rows < rows->count && (census.rows < 2 || census.values < SAMPLED_VALUES);
         census.rows++) {
        row_view row = row_at(rows, census.rows);
        row.count = min_size(row.count, SAMPLED_VALUES);
        census.values += row.count;
        census.padded_rows += is_padded(row);
        for (const float *value = row.values; value < row.values + row.count; value++) {
            bool huge = fabsf(*value) > 0x1p24f;
            census.zeros += *value == 0;
            census.huge += huge;
            census.are_whole &= huge || *value == (float)(int32_t)*value;
            census.are_binary &= *value == 0 || *value == 1;
            census.least = *value < census.least ? *value : census.least;
            census.most = *value > census.most ? *value : census.most;
            census.bins[huge ? 0 : (uint8_t)(int32_t)*value / (256 / BYTE_BINS)]++;
        }
    }
    return census;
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

static const char *advice_for(const value_census *census) {
    if (!census->are_whole)
        return "compare such values with --measure cosine, or --measure weighted-jaccard";
    if (2 * census->huge > census->values)
        return "if they are hashes, pass --as minhash for signatures, --as packed-bits for bits, "
               "or --as sets";
    if (are_even_bytes(census))
        return "if they are packed bits, pass --as packed-bits";
    return "if the numbers are themselves the elements, pass --as sets; for packed bits --as "
           "packed-bits, and for signatures --as minhash";
}

static void object(const input *input, bool stops, const char *finding, const char *advice) {
    if (stops)
        die("%s: %s; %s (--as vectors takes the rows as they are)", input->name, finding, advice);
    tell("warning: %s: %s; %s", input->name, finding, advice);
}

static void check_as_places(const input *input, const value_census *census, bool finds_pairs) {
    bool stops = finds_pairs || census->are_whole;
    if (input->reader->has_sentence_ids)
        object(input, true, "a column of sentences became the ids, and only numbers are compared",
               "to compare the text, name its column with --field");
    if (100 * census->zeros < census->values)
        object(input, stops,
               "this measure sees only which values are zero, and hardly any is, so all rows match",
               advice_for(census));
    else if (census->are_whole && census->padded_rows == census->rows && census->rows >= 3 &&
             census->most > (float)input->rows.dim)
        object(input, stops && census->most >= (float)SMALLEST_VOCABULARY,
               "this measure sees only which values are zero, and these look like padded lists",
               "if the numbers are themselves the elements, pass --as sets");
}

static bool names_token_ids(const char *cell_name) {
    return strcasestr(cell_name, "ids'") || strcasestr(cell_name, "token");
}

static void check_as_vectors(const input *input, const value_census *census, bool finds_pairs) {
    if (input->rows.dim == 1 && finds_pairs)
        object(input, true, "with one column, any two rows point the same way or the opposite",
               "if it holds hashes, pass --as packed-bits");
    if (!census->are_whole)
        return;
    if (2 * census->huge > census->values || are_even_bytes(census) ||
        names_token_ids(input->reader->cell_name))
        object(input, false, "the values are taken as coordinates, but look like none",
               advice_for(census));
}

static void check_as_sets(const input *input) {
    uint64_t used = 0;
    for (size_t i = 0; i < entry_count(&input->rows) && used <= 1; i++)
        used |= input->rows.indices[i];
    if (used == 1 && input->rows.count >= 2)
        die("%s: the only elements are 0 and 1; if a 1 marks a member, leave --as out and pass "
            "--measure jaccard",
            input->name);
}

/* An array's type gives the width of its integers, whatever they hold. */
static void check_as_bits(const input *input) {
    size_t width = input->reader->notation.integer_bits, bytes = input->batch.values.size;
    const uint8_t *codes = input->batch.values.data;
    unsigned lowest = 0, higher = 0;
    if (input->reader->text.source || width < 8 || input->reader->dim <= width)
        return;
    for (size_t i = 0; i < min_size(bytes, SAMPLED_VALUES); i++)
        *((i + 1) % (width / 8) ? &higher : &lowest) |= codes[i];
    if (lowest && !higher && (lowest == 1 || width > 8))
        object(input, false, "the integers use few of their bits, so all rows are nearly equal",
               lowest == 1 ? "save rows of 0 and 1 as bool" : "save bytes as uint8");
}

void check_meaning(const input *input, const char *method, bool finds_pairs) {
    if (input->options.form == AS_SETS)
        check_as_sets(input);
    if (input->options.form == AS_BITS)
        check_as_bits(input);
    if (finds_pairs && input->rows_read == 1 && input->reader->form == AS_VECTORS)
        object(input, false, "there is only one row",
               "if it is a list of hashes, pass --as packed-bits");
    if (input->options.form || input->rows.offsets || !input->rows.values || input->rows.count < 2)
        return;
    value_census census = take_census(&input->rows);
    bool sees_places =
        method_has(method, SSK_SIZE_IS_DIM) ||
        (method_has(method, SSK_TAKES_BITS) && !method_has(method, SSK_TAKES_WEIGHTS));
    if (!census.are_binary)
        (sees_places ? check_as_places : check_as_vectors)(
            input, &census, finds_pairs && !method_has(method, SSK_TAKES_WEIGHTS));
}
