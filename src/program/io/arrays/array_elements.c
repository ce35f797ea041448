/* From the elements of a binary row to its values, elements, bits or hashes. */
#include <inttypes.h>
#include <math.h>

#include "base/rows.h"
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

static void decode_floats(element_type type, const uint8_t *from, size_t count, float *to) {
    bool native_float = type.kind == 'f' && !type.big_endian;
    if (native_float && type.bytes == 4)
        memcpy(to, from, count * sizeof *to);
    else if (native_float && type.bytes == 8)
        for (size_t i = 0; i < count; i++)
            to[i] = (float)((const double *)(const void *)from)[i];
    else if (type.kind == 'u' && type.bytes == 1)
        for (size_t i = 0; i < count; i++)
            to[i] = from[i];
    else
        for (size_t i = 0; i < count; i++)
            to[i] = (float)element_at(type, from + i * type.bytes);
}

static ssk_status convert_values(reader *reader, row_batch *batch) {
    const array_state *state = reader->state;
    const uint8_t *from = state->row.data;
    size_t dim = reader->dim, bad = 0;
    void *to =
        ssk_extend(&batch->values, dim, reader->options.exact ? sizeof(double) : sizeof(float));
    if (!to)
        return out_of_memory(reader->context);
    if (reader->options.exact) {
        while (bad < dim && isfinite(((double *)to)[bad] =
                                         element_at(state->type, from + bad * state->type.bytes)))
            bad++;
    } else {
        decode_floats(state->type, from, dim, to);
        bad = ssk_first_non_finite(to, dim);
    }
    if (bad == dim)
        return SSK_OK;
    double value = element_at(state->type, from + bad * state->type.bytes);
    return BAD_INPUT(reader, "row %" PRIu64 ", column %zu (both from 0): the value is %s",
                     next_row_number(reader), bad,
                     isnan(value)   ? "NaN"
                     : isinf(value) ? "infinite"
                                    : "too large for a 32-bit float");
}

/* Beyond its precision, a float no longer says which integer was meant. */
bool integer_at(element_type type, const uint8_t *from, uint64_t *value, bool *negative) {
    if (type.kind == 'f') {
        double real = element_at(type, from);
        double limit = type.bytes == 2 ? 0x1p11 : type.bytes == 4 ? 0x1p24 : 0x1p53;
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
    if (reader->form == AS_HASHES && is_ready_made(AS_HASHES, state->type))
        reader->entry_bytes = state->type.bytes;
    if (reader->form != AS_BITS)
        return SSK_OK;
    if (state->type.kind == 'f')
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
