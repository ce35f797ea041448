#include "program/io/arrays/array.h"

#include <inttypes.h>
#include <sys/mman.h>

#include "base/atomic_file.h"

ssk_status read_header_bytes(reader *reader, source *source, void *to, size_t bytes) {
    size_t count;
    TRY(source_read(source, to, bytes, &count));
    return count == bytes ? SSK_OK : BAD_INPUT(reader, "the file is truncated inside its header");
}

void array_add_row_axis(array_state *state) {
    state->is_list = state->axes == 1;
    if (state->axes < 2) {
        state->shape[1] = state->axes ? state->shape[0] : 1;
        state->shape[0] = 1;
        state->axes = 2;
    }
}

ssk_status array_read_elements(reader *reader, row_batch *batch) {
    array_state *state = reader->state;
    size_t count, wanted = state->columns * state->type.bytes;
    state->row.size = 0;
    bool is_direct = array_is_stored_as_it_is(reader);
    TRY(source_append(&reader->source, is_direct ? &batch->values : &state->row, wanted, &count));
    if (count < wanted)
        return BAD_FILE(reader, "row %" PRIu64 ": the file is truncated at byte %" PRIu64,
                        next_row_number(reader), reader->source.offset);
    return is_direct ? array_check_last_row(reader, batch) : array_convert_row(reader, batch);
}

ssk_status array_check_size(reader *reader, uint64_t claimed, uint64_t present) {
    if (claimed == present)
        return SSK_OK;
    return BAD_FILE(reader, "the header promises %" PRIu64 " bytes of data, but %s", claimed,
                    present < claimed ? "the file is truncated before that" : "more follow them");
}

static ssk_status map_whole(reader *reader, size_t bytes) {
    spool *whole = &((array_state *)reader->state)->whole;
    uint64_t size;
    if (!source_size(&reader->source, &size)) {
        TRY(spool_copy(&reader->source, bytes + 1, whole));
        TRY(array_check_size(reader, bytes, whole->size));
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
    if (state->is_list && reader->options.form == AS_BITS && state->type.bytes >= 4) {
        state->shape[0] = state->shape[1];
        state->shape[1] = 1;
        describe(reader, true, "rows are", "the integers of a 1-D array, one each");
    }
    for (size_t axis = 1; axis < state->axes; axis++)
        overflow |= __builtin_mul_overflow(dim, state->shape[axis], &dim);
    if (overflow || dim == 0 || dim > MAX_DENSE_COLUMNS)
        return BAD_INPUT(reader, "the header gives a row %s columns",
                         dim || overflow ? "over 2^31" : "no");
    if (__builtin_mul_overflow(dim * state->type.bytes, state->shape[0], &bytes) || bytes >> 62)
        return BAD_INPUT(reader, "the header claims an impossible %" PRIu64 " rows",
                         state->shape[0]);
    if (source_size(&reader->source, &size))
        TRY(array_check_size(reader, bytes + state->bytes_after, size - reader->source.offset));
    TRY(array_settle(reader, dim));
    describe(reader, false, "elements", "%s%d, %s-endian, %s-major",
             state->type.kind == BFLOAT ? "bfloat"
             : state->type.kind == 'f'  ? "float"
             : state->type.kind == 'i'  ? "int"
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
    size_t offset = state->whole.size - state->shape[0] * state->columns * width +
                    next_row_number(reader) * width;
    state->row.size = 0;
    uint8_t *to = ssk_extend(&state->row, state->columns, width);
    if (!to)
        return out_of_memory(reader->context);
    for (size_t column = 0; column < state->columns; column++) {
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
    reader->ended = next_row_number(reader) == state->shape[0];
    if (reader->ended) {
        const uint8_t *extra;
        size_t count = 0;
        if (!state->column_major && !state->bytes_after)
            TRY(source_peek(&reader->source, 1, &extra, &count));
        uint64_t bytes = state->shape[0] * state->columns * state->type.bytes;
        return array_check_size(reader, bytes, bytes + count);
    }
    if (!state->column_major)
        return array_read_elements(reader, batch);
    TRY(gather_row(reader));
    return array_convert_row(reader, batch);
}

void array_close(void *opaque) {
    array_state *state = opaque;
    ssk_discard(&state->row);
    spool_close(&state->whole);
}
