/* TEXMEX's .fvecs, .bvecs and .ivecs: each row is a 32-bit length, then its elements. */
#include <inttypes.h>

#include "program/io/arrays/array.h"

/* The first four bytes of any text, even in UTF-16, read as a larger length than this. */
enum { MAX_GUESSED_DIM = 1 << 19, CHECKED_ROWS = 4 };

static bool rows_line_up(const uint8_t *bytes, size_t count, size_t row_bytes) {
    for (size_t row = 1; row < CHECKED_ROWS && row * row_bytes != count; row++)
        if (row * row_bytes + 4 > count || load_u32(bytes + row * row_bytes) != load_u32(bytes))
            return false;
    return true;
}

/* Small integers would be denormal or NaN as floats. */
static bool holds_floats(const uint8_t *bytes, size_t count) {
    size_t floats = 0, integers = 0, row_bytes = 4 + 4 * (size_t)load_u32(bytes);
    for (size_t i = 0; i + 4 <= count; i += 4) {
        uint32_t word = load_u32(bytes + i), exponent = word >> 23 & 0xff;
        if (i % row_bytes && word << 1)
            *(exponent < 32 || exponent > 224 ? &integers : &floats) += 1;
    }
    return floats >= integers;
}

/* By the file's name, or else by its contents. */
static ssk_status detect(reader *reader, char letter, bool *matches) {
    if (has_extension(reader->source.name, ".fvecs") ||
        has_extension(reader->source.name, ".bvecs") ||
        has_extension(reader->source.name, ".ivecs")) {
        *matches =
            has_extension(reader->source.name, (const char[]){letter, 'v', 'e', 'c', 's', 0});
        return SSK_OK;
    }
    const uint8_t *bytes;
    size_t count;
    *matches = false;
    TRY(source_peek(&reader->source, 4, &bytes, &count));
    size_t dim = count == 4 ? load_u32(bytes) : 0;
    if (dim == 0 || dim > MAX_GUESSED_DIM || dim == 0xfeff)
        return SSK_OK;
    TRY(source_peek(&reader->source, CHECKED_ROWS * (4 + 4 * dim), &bytes, &count));
    if (rows_line_up(bytes, count, 4 + dim))
        *matches = letter == 'b';
    else if (rows_line_up(bytes, count, 4 + 4 * dim))
        *matches = letter == (holds_floats(bytes, count) ? 'f' : 'i');
    if (*matches)
        describe(reader, true, "type", "%cvecs, judged by its contents (--format overrides)",
                 letter);
    return SSK_OK;
}

static ssk_status open_vecs(reader *reader, element_type type) {
    TRY(make_state(reader, sizeof(array_state)));
    ((array_state *)reader->state)->type = type;
    const uint8_t *bytes;
    size_t count;
    uint64_t size;
    TRY(source_peek(&reader->source, 4, &bytes, &count));
    reader->dim = count == 4 ? load_u32(bytes) : 0;
    if (reader->dim == 0 || reader->dim > MAX_DENSE_COLUMNS ||
        (source_size(&reader->source, &size) && reader->dim * type.bytes > size))
        return BAD_INPUT(reader,
                         "row 0 claims %" PRIu64 " columns: the file is truncated or not %s",
                         reader->dim, reader->format->name);
    return array_settle(reader, reader->dim);
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    const array_state *state = reader->state;
    uint32_t dim = 0;
    size_t count;
    TRY(source_read(&reader->source, &dim, sizeof dim, &count));
    reader->ended = count == 0;
    if (count == sizeof dim && dim != state->columns)
        return BAD_FILE(reader, "row %" PRIu64 " has %u columns, but row 0 has %" PRIu64,
                        next_row_number(reader), dim, state->columns);
    return reader->ended ? SSK_OK : array_read_elements(reader, batch);
}

static ssk_status detect_fvecs(reader *reader, bool *matches) {
    return detect(reader, 'f', matches);
}

static ssk_status detect_bvecs(reader *reader, bool *matches) {
    return detect(reader, 'b', matches);
}

static ssk_status detect_ivecs(reader *reader, bool *matches) {
    return detect(reader, 'i', matches);
}

static ssk_status open_any(reader *reader) {
    char letter = reader->format->name[0];
    return open_vecs(reader, letter == 'b' ? (element_type){'u', 1, false}
                                           : (element_type){letter, 4, false});
}

const input_format fvecs_format = {"fvecs", 0, detect_fvecs, open_any, read_row, array_close, NULL};
const input_format bvecs_format = {"bvecs", 0, detect_bvecs, open_any, read_row, array_close, NULL};
const input_format ivecs_format = {"ivecs", 0, detect_ivecs, open_any, read_row, array_close, NULL};
