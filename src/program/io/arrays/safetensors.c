/* A .safetensors file: the header's length in 64 bits, the header, and the tensors' bytes. The
 * header is a JSON object, with the type, the shape and the place of each tensor. */
#include <inttypes.h>

#include "base/text.h"
#include "program/io/arrays/array.h"
#include "program/io/json/json_path.h"

/* The format's own library reads no longer header. */
enum { MAX_HEADER_BYTES = 100000000 };

typedef struct {
    char dtype[16];
    size_t axes, offset_count;
    uint64_t shape[MAX_AXES], offsets[2];
    bool has_shape;
} tensor;

typedef struct {
    tensor chosen;
    size_t tensors, matches;
    uint64_t data_bytes;
    char names[200], chosen_name[64];
} catalogue;

static ssk_status detect(reader *reader, bool *matches) {
    const uint8_t *bytes;
    size_t count;
    TRY(source_peek(&reader->source, 10, &bytes, &count));
    *matches = has_extension(reader->source.name, ".safetensors") ||
               (count == 10 && load_u64(bytes) <= MAX_HEADER_BYTES &&
                memcmp(bytes + 8, "{\"", 2) == 0 && !has_extension(reader->source.name, "vecs"));
    return SSK_OK;
}

static bool take_numbers(cursor *at, buffer *spare, size_t most, uint64_t *numbers, size_t *count) {
    if (!step_over(at, '['))
        return stumble(at, "a list of whole numbers should stand here");
    for (*count = 0; next_element(at, *count == 0); ++*count) {
        cell number;
        if (!take_value(at, spare, &number))
            return false;
        if (*count == most || number.kind != JSON_NUMBER ||
            !parse_index(number.text, numbers + *count))
            return stumble(at, "a list has too many numbers, or one that is no size");
    }
    return !at->fault;
}

static bool take_tensor(cursor *at, buffer *spare, tensor *found) {
    *found = (tensor){0};
    if (!step_over(at, '{'))
        return stumble(at, "a tensor's description should stand here");
    span key;
    cell text;
    for (bool first = true; next_member(at, first, spare, &key); first = false) {
        if (is_same(key, span_of("shape")))
            found->has_shape = take_numbers(at, spare, MAX_AXES, found->shape, &found->axes);
        else if (is_same(key, span_of("data_offsets")))
            take_numbers(at, spare, 2, found->offsets, &found->offset_count);
        else if (!is_same(key, span_of("dtype")))
            skip_value(at);
        else if (take_value(at, spare, &text))
            SET_TEXT(found->dtype, "%.*s", SHOWN(text.text));
    }
    bool is_whole = *found->dtype && found->has_shape && found->offset_count == 2 &&
                    found->offsets[0] <= found->offsets[1] && !(found->offsets[1] >> 62);
    return !at->fault &&
           (is_whole || stumble(at, "a tensor lacks its dtype, shape or data_offsets"));
}

static bool list_tensors(reader *reader, cursor *at, catalogue *all) {
    const char *wanted = reader->options.field;
    if (!step_over(at, '{'))
        return stumble(at, "a JSON object should stand here");
    span name;
    for (bool first = true; next_member(at, first, &reader->scratch.id, &name); first = false) {
        tensor next;
        if (is_same(name, span_of("__metadata__"))) {
            skip_value(at);
        } else if (take_tensor(at, &reader->scratch.item, &next)) {
            APPEND_TEXT(all->names, "%s%.*s", all->tensors++ ? ", " : "", SHOWN(name));
            all->data_bytes = max_size(all->data_bytes, next.offsets[1]);
            if (wanted && !is_same(name, span_of(wanted)))
                continue;
            all->chosen = next;
            all->matches++;
            SET_TEXT(all->chosen_name, "%.*s", SHOWN(name));
        }
    }
    return !at->fault && ((!peek_at(at) && at->at == at->end) || stumble(at, "more follows it"));
}

static ssk_status read_catalogue(reader *reader, catalogue *all) {
    buffer *header = &reader->scratch.cell;
    uint64_t length, size;
    size_t count = 0;
    TRY(read_header_bytes(reader, &reader->source, &length, sizeof length));
    if (length > MAX_HEADER_BYTES)
        return BAD_INPUT(reader, "the header claims to be %" PRIu64 " bytes long", length);
    if (!source_size(&reader->source, &size) || length <= size - sizeof length)
        TRY(source_append(&reader->source, header, length, &count));
    if (count < length || !length)
        return BAD_INPUT(reader, "the file is truncated inside its header");
    cursor at = cursor_over((span){header->data, header->size});
    if (!list_tensors(reader, &at, all))
        return BAD_INPUT(reader, "byte %zu of the header: %s",
                         (size_t)(at.at - (const char *)header->data), at.fault);
    if (all->tensors == 0)
        return BAD_INPUT(reader, "the file has no tensor");
    if (all->matches > 1 && reader->options.field)
        return BAD_INPUT(reader, "several tensors are named '%s'", all->chosen_name);
    if (all->matches != 1)
        return BAD_INPUT(reader, "--field must name one of the %zu tensors: %s%s", all->tensors,
                         all->names, strlen(all->names) + 1 == sizeof all->names ? "..." : "");
    if (source_size(&reader->source, &size))
        TRY(array_check_size(reader, all->data_bytes, size - reader->source.offset));
    return SSK_OK;
}

static element_type type_named(const char *dtype) {
    static const struct {
        const char *name;
        element_type type;
    } known[] = {
        {"F64", {'f', 8, false}},  {"F32", {'f', 4, false}},     {"F16", {'f', 2, false}},
        {"BOOL", {'b', 1, false}}, {"BF16", {BFLOAT, 2, false}}, {"I64", {'i', 8, false}},
        {"I32", {'i', 4, false}},  {"I16", {'i', 2, false}},     {"I8", {'i', 1, false}},
        {"U64", {'u', 8, false}},  {"U32", {'u', 4, false}},     {"U16", {'u', 2, false}},
        {"U8", {'u', 1, false}},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(dtype, known[i].name) == 0)
            return known[i].type;
    return (element_type){0};
}

static ssk_status open_safetensors(reader *reader) {
    TRY(make_state(reader, sizeof(array_state)));
    array_state *state = reader->state;
    catalogue all = {0};
    TRY(read_catalogue(reader, &all));
    const tensor *chosen = &all.chosen;
    *state = (array_state){type_named(chosen->dtype), chosen->axes,
                           .bytes_after = all.data_bytes - chosen->offsets[1]};
    if (!state->type.bytes)
        return BAD_INPUT(reader, "the tensor '%s' has the type %s; save it as F32, F16 or BF16",
                         all.chosen_name, chosen->dtype);
    uint64_t bytes = state->type.bytes, stored = chosen->offsets[1] - chosen->offsets[0];
    bool overflows = false;
    for (size_t axis = 0; axis < chosen->axes; axis++)
        overflows |=
            __builtin_mul_overflow(bytes, state->shape[axis] = chosen->shape[axis], &bytes);
    if (overflows || bytes != stored)
        return BAD_INPUT(reader, "the shape of the tensor '%s' does not fit its %" PRIu64 " bytes",
                         all.chosen_name, stored);
    array_add_row_axis(state);
    describe(reader, false, "tensor", "%s", all.chosen_name);
    TRY(source_skip(&reader->source, chosen->offsets[0]));
    return array_open(reader);
}

const input_format safetensors_format = {"safetensors",  0,           detect, open_safetensors,
                                         array_read_row, array_close, NULL};
