/* IDX, the format of MNIST: two zero bytes, a type, a count of axes, then big-endian sizes. */
#include "program/io/arrays/array.h"

static element_type type_of(const uint8_t magic[4]) {
    static const element_type types[] = {
        [0x08] = {'u', 1, true}, [0x09] = {'i', 1, true}, [0x0b] = {'i', 2, true},
        [0x0c] = {'i', 4, true}, [0x0d] = {'f', 4, true}, [0x0e] = {'f', 8, true},
    };
    bool sound = !magic[0] && !magic[1] && magic[2] < COUNT_OF(types) && magic[3] >= 1 &&
                 magic[3] <= MAX_AXES;
    return types[sound ? magic[2] : 0];
}

static ssk_status detect(reader *reader, bool *matches) {
    const uint8_t *magic;
    size_t count;
    TRY(source_peek(&reader->source, 4, &magic, &count));
    *matches = count == 4 && type_of(magic).bytes;
    return SSK_OK;
}

static ssk_status open_idx(reader *reader) {
    TRY(make_state(reader, sizeof(array_state)));
    array_state *state = reader->state;
    uint8_t magic[4];
    TRY(read_header_bytes(reader, &reader->source, magic, sizeof magic));
    state->type = type_of(magic);
    if (!state->type.bytes)
        return BAD_INPUT(reader, "not an IDX file");
    for (; state->axes < magic[3]; state->axes++) {
        uint32_t size;
        TRY(read_header_bytes(reader, &reader->source, &size, sizeof size));
        state->shape[state->axes] = __builtin_bswap32(size);
    }
    return array_open(reader);
}

const input_format idx_format = {"idx", 0, detect, open_idx, array_read_row, array_close, NULL};
