#include "program/io/array.h"

#include <inttypes.h>
#include <math.h>
#include <sys/mman.h>

#include "base/atomic_file.h"
#include "base/rows.h"

ssk_status read_header_bytes(reader *reader, void *to, size_t bytes) {
    size_t count;
    TRY(source_read(&reader->source, to, bytes, &count));
    return count == bytes ? SSK_OK : BAD_INPUT(reader, "the file is truncated inside its header");
}

static double half_to_double(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? (fraction != 0 ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static inline double element_at(element_type type, const uint8_t *from) {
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

static ssk_status convert_row(reader *reader, row_batch *batch) {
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
                     reader->rows_read, bad,
                     isnan(value)   ? "NaN"
                     : isinf(value) ? "infinite"
                                    : "too large for a 32-bit float");
}

ssk_status array_read_elements(reader *reader, row_batch *batch) {
    array_state *state = reader->state;
    size_t count, wanted = reader->dim * state->type.bytes;
    state->row.size = 0;
    TRY(source_append(&reader->source, &state->row, wanted, &count));
    if (count < wanted)
        return BAD_INPUT(reader, "row %" PRIu64 ": the file is truncated at byte %" PRIu64,
                         reader->rows_read, reader->source.offset);
    return convert_row(reader, batch);
}

static ssk_status check_size(reader *reader, uint64_t claimed, uint64_t present) {
    if (claimed == present)
        return SSK_OK;
    return BAD_INPUT(reader, "the header promises %" PRIu64 " bytes of data, but %s", claimed,
                     present < claimed ? "the file is truncated before that" : "more follow them");
}

static ssk_status map_whole(reader *reader, size_t bytes) {
    spool *whole = &((array_state *)reader->state)->whole;
    uint64_t size;
    if (!source_size(&reader->source, &size)) {
        TRY(spool_copy(&reader->source, bytes + 1, whole));
        TRY(check_size(reader, bytes, whole->size));
        return spool_map(reader->context, whole, 0);
    }
    void *data = mmap(NULL, size, PROT_READ, MAP_SHARED, reader->source.descriptor, 0);
    if (data == MAP_FAILED)
        return ssk_io_failure(&reader->context->message, reader->source.name, "map");
    *whole = (spool){NULL, data, size};
    return SSK_OK;
}

ssk_status array_open(reader *reader) {
    array_state *state = reader->state;
    uint64_t dim = 1, bytes, size;
    bool overflow = false;
    for (size_t axis = 1; axis < state->axes; axis++)
        overflow |= __builtin_mul_overflow(dim, state->shape[axis], &dim);
    if (overflow || dim == 0 || dim > MAX_DENSE_COLUMNS)
        return BAD_INPUT(reader, "the header gives a row %s columns",
                         dim || overflow ? "over 2^31" : "no");
    if (__builtin_mul_overflow(dim * state->type.bytes, state->shape[0], &bytes) || bytes >> 62)
        return BAD_INPUT(reader, "the header claims an impossible %" PRIu64 " rows",
                         state->shape[0]);
    if (source_size(&reader->source, &size))
        TRY(check_size(reader, bytes, size - reader->source.offset));
    reader->dim = dim;
    describe(reader, false, "elements", "%s%d, %s-endian, %s-major",
             state->type.kind == 'f'   ? "float"
             : state->type.kind == 'i' ? "int"
                                       : "uint",
             8 * state->type.bytes, state->type.big_endian ? "big" : "little",
             state->column_major ? "column" : "row");
    state->column_major =
        state->column_major && dim > 1 && (state->shape[0] > 1 || state->axes > 2);
    return state->column_major ? map_whole(reader, bytes) : SSK_OK;
}

/* Walks the further axes with the last one fastest, as flattening a row-major array would. */
static ssk_status gather_row(reader *reader) {
    array_state *state = reader->state;
    size_t width = state->type.bytes, strides[MAX_AXES] = {0}, position[MAX_AXES] = {0};
    strides[0] = width;
    for (size_t axis = 1; axis < state->axes; axis++)
        strides[axis] = strides[axis - 1] * state->shape[axis - 1];
    const uint8_t *data = state->whole.data;
    size_t offset =
        state->whole.size - state->shape[0] * reader->dim * width + reader->rows_read * width;
    state->row.size = 0;
    uint8_t *to = ssk_extend(&state->row, reader->dim, width);
    if (!to)
        return out_of_memory(reader->context);
    for (size_t column = 0; column < reader->dim; column++) {
        memcpy(to + column * width, data + offset, width);
        for (size_t axis = state->axes - 1; axis > 0; axis--) {
            offset += strides[axis];
            if (++position[axis] < state->shape[axis])
                break;
            offset -= strides[axis] * position[axis];
            position[axis] = 0;
        }
    }
    return SSK_OK;
}

ssk_status array_read_row(reader *reader, row_batch *batch) {
    array_state *state = reader->state;
    reader->ended = reader->rows_read == state->shape[0];
    if (reader->ended) {
        const uint8_t *extra;
        size_t count = 0;
        if (!state->column_major)
            TRY(source_peek(&reader->source, 1, &extra, &count));
        uint64_t bytes = state->shape[0] * reader->dim * state->type.bytes;
        return check_size(reader, bytes, bytes + count);
    }
    if (!state->column_major)
        return array_read_elements(reader, batch);
    TRY(gather_row(reader));
    return convert_row(reader, batch);
}

void array_close(void *opaque) {
    array_state *state = opaque;
    ssk_discard(&state->row);
    spool_close(&state->whole);
}
