/* From the elements of a binary row to its values, elements, bits or hashes. */
#include <inttypes.h>
#include <math.h>

#include "base/rows.h"
#include "base/types.h"
#include "program/io/arrays/array.h"
#include "program/io/text/items.h"

static double half_to_double(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? (fraction != 0 ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

double element_at(element_type type, const uint8_t *from) {
    union {
        uint8_t bytes[16];
        uint64_t bits;
        float single;
        double twice;
        long double extended;
    } value = {{0}};
    for (size_t i = 0; i < type.bytes; i++)
        value.bytes[i] = from[type.big_endian ? type.bytes - (i + 1) : i];
    if (type.kind == BFLOAT)
        return load_float(&(uint32_t){(uint32_t)value.bits << 16});
    if (type.kind == 'f')
        return type.bytes == 2   ? half_to_double(value.bits)
               : type.bytes == 4 ? value.single
               : type.bytes == 8 ? value.twice
                                 : (double)value.extended;
    if (type.kind == 'i') {
        uint64_t sign = UINT64_C(1) << (8u * type.bytes - 1) % 64;
        return (double)(int64_t)((value.bits ^ sign) - sign);
    }
    return type.kind == 'b' ? value.bits != 0 : (double)value.bits;
}

/* False if the library cannot read such elements. */
static bool find_type(element_type given, ssk_type *type) {
    static const char kinds[TYPE_COUNT] = {
        [SSK_FLOAT32] = 'f',     [SSK_FLOAT64] = 'f', [SSK_FLOAT16] = 'f',
        [SSK_BFLOAT16] = BFLOAT, [SSK_INT8] = 'i',    [SSK_UINT8] = 'u'};
    for (*type = 0; (size_t)*type < TYPE_COUNT; ++*type)
        if (kinds[*type] == given.kind && value_types[*type].bytes == given.bytes)
            return !given.big_endian || given.bytes == 1;
    return false;
}

bool array_is_stored_as_it_is(const reader *reader) {
    ssk_type type;
    return reader->form == AS_VECTORS && !reader->options.exact &&
           find_type(((const array_state *)reader->state)->type, &type) && type == reader->type;
}

static ssk_status refuse_element(reader *reader, const uint8_t *row, size_t column) {
    element_type type = ((const array_state *)reader->state)->type;
    double value = element_at(type, row + column * type.bytes);
    return BAD_INPUT(reader, "row %" PRIu64 ", column %zu (both from 0): the value is %s",
                     next_row_number(reader), column,
                     isnan(value)   ? "NaN"
                     : isinf(value) ? "infinite"
                                    : "too large for a 32-bit float");
}

ssk_status array_check_last_row(reader *reader, const row_batch *batch) {
    enum { STEP = 1024 };
    element_type type = ((const array_state *)reader->state)->type;
    const uint8_t *row =
        (const uint8_t *)batch->values.data + batch->values.size - reader->dim * type.bytes;
    float spare[STEP];
    for (size_t first = 0; is_float(type) && first < reader->dim; first += STEP) {
        size_t count = min_size(STEP, reader->dim - first);
        const void *values = row + first * type.bytes;
        if (reader->type != SSK_FLOAT32)
            TRY(ssk_widen(reader->context->library, values, reader->type, count, spare));
        size_t bad = ssk_first_non_finite(reader->type == SSK_FLOAT32 ? values : spare, count);
        if (bad < count)
            return refuse_element(reader, row, first + bad);
    }
    return SSK_OK;
}

static ssk_status convert_values(reader *reader, row_batch *batch) {
    const array_state *state = reader->state;
    const uint8_t *from = state->row.data;
    size_t dim = reader->dim, bad = 0;
    if (array_is_stored_as_it_is(reader))
        return ssk_append(&batch->values, from, state->row.size)
                   ? array_check_last_row(reader, batch)
                   : out_of_memory(reader->context);
    void *to =
        ssk_extend(&batch->values, dim, reader->options.exact ? sizeof(double) : sizeof(float));
    if (!to)
        return out_of_memory(reader->context);
    ssk_type type;
    if (reader->options.exact) {
        while (bad < dim && isfinite(((double *)to)[bad] =
                                         element_at(state->type, from + bad * state->type.bytes)))
            bad++;
    } else {
        if (find_type(state->type, &type))
            TRY(ssk_widen(reader->context->library, from, type, dim, to));
        else
            for (size_t i = 0; i < dim; i++)
                ((float *)to)[i] = (float)element_at(state->type, from + i * state->type.bytes);
        bad = ssk_first_non_finite(to, dim);
    }
    return bad == dim ? SSK_OK : refuse_element(reader, from, bad);
}

/* Beyond its precision, a float no longer says which integer was meant. */
bool integer_at(element_type type, const uint8_t *from, uint64_t *value, bool *negative) {
    if (is_float(type)) {
        double real = element_at(type, from);
        double limit = type.kind == BFLOAT ? 0x1p8
                       : type.bytes == 2   ? 0x1p11
                       : type.bytes == 4   ? 0x1p24
                                           : 0x1p53;
        if (!(fabs(real) <= limit) || real != floor(real))
            return false;
        *value = (uint64_t)(int64_t)real;
        *negative = real < 0;
        return true;
    }
    *value = 0;
    for (size_t i = 0; i < type.bytes; i++)
        *value = *value << 8 | from[type.big_endian ? i : type.bytes - (i + 1)];
    if ((*negative = type.kind == 'i' && *value >> (8u * type.bytes - 1) % 64))
        *value |= UINT64_MAX << (8u * type.bytes - 1) % 64;
    *value = type.kind == 'b' ? *value != 0 : *value;
    return true;
}

static size_t bits_in(element_type type) {
    return type.kind == 'b' ? 1 : 8u * type.bytes;
}

/* Whether a row is a code as it stands. */
static bool is_ready_made(row_form form, element_type type) {
    return (type.kind == 'i' || type.kind == 'u') &&
           (form == AS_BITS ? type.bytes == 1
                            : form == AS_HASHES && type.bytes == 4 && !type.big_endian);
}

ssk_status array_settle(reader *reader, uint64_t columns) {
    array_state *state = reader->state;
    uint64_t needed = reader->options.dim;
    reader->form = reader->options.form ? reader->options.form : AS_VECTORS;
    reader->sparse = reader->form == AS_SETS;
    state->columns = columns;
    reader->dim = reader->sparse ? 0 : columns;
    ssk_type type;
    if (reader->form == AS_VECTORS && reader->options.keeps_type && find_type(state->type, &type) &&
        state->type.bytes < sizeof(float))
        reader->type = type;
    if (reader->form == AS_HASHES && is_ready_made(AS_HASHES, state->type))
        reader->entry_bytes = state->type.bytes;
    if (reader->form != AS_BITS)
        return SSK_OK;
    if (is_float(state->type))
        return BAD_INPUT(reader, "the array holds floats, but packed bits are integers");
    size_t width = bits_in(state->type), asked = columns ? divide_up(needed, columns) : 0;
    bool narrows =
        needed && asked < width && asked >= 8 && asked % 8 == 0 && asked * columns == needed;
    reader->dim *= reader->notation.integer_bits = narrows ? asked : width;
    reader->dim = round_up(needed, 8) == reader->dim ? needed : reader->dim;
    return SSK_OK;
}

ssk_status array_convert_row(reader *reader, row_batch *batch) {
    const array_state *state = reader->state;
    if (reader->form == AS_VECTORS)
        return convert_values(reader, batch);
    row_builder row = begin_row(reader, batch);
    if (is_ready_made(reader->form, state->type)) {
        row.items = state->columns;
        row.bits = 8 * state->row.size;
        if (!ssk_append(&batch->values, state->row.data, state->row.size))
            return out_of_memory(reader->context);
    }
    while (row.items < state->columns) {
        const uint8_t *from = (uint8_t *)state->row.data + row.items * state->type.bytes;
        uint64_t value;
        bool negative;
        if (!integer_at(state->type, from, &value, &negative))
            return BAD_INPUT(reader,
                             "row %" PRIu64 ", column %zu (both from 0): %g is not an exact "
                             "integer, as --as needs",
                             next_row_number(reader), row.items, element_at(state->type, from));
        size_t width = reader->notation.integer_bits;
        if (reader->form == AS_BITS && width < 64 &&
            (negative ? ~value >> (width - 1) : value >> width))
            return BAD_INPUT(reader,
                             "row %" PRIu64 ", column %zu (both from 0): %g does not fit %zu bits; "
                             "--dim gives the bits of a whole row",
                             next_row_number(reader), row.items, element_at(state->type, from),
                             width);
        TRY(add_integer(&row, value, negative, width));
    }
    return end_row(&row);
}
