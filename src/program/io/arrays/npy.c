/* NumPy's .npy, versions 1 to 3. The header is the text of a Python dict. */
#include <stdlib.h>

#include "program/io/arrays/array.h"

#define NPY_MAGIC "\x93NUMPY"

enum { MAX_HEADER_BYTES = 1 << 20 };

static ssk_status detect(reader *reader, bool *matches) {
    return starts_with_bytes(reader, NPY_MAGIC, 6, matches);
}

/* The text after a key and its colon; empty if the key is absent. */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    found = found ? found + strlen(key) : "";
    found += *found == '\'' || *found == '"';
    return found + strspn(found, " :");
}

static ssk_status parse_type(reader *reader, const char *text, bool takes_text,
                             element_type *type) {
    if (*text != '\'' && *text != '"')
        return BAD_INPUT(reader, "the array has %s dtype", *text == '[' ? "a structured" : "no");
    span name = {text + 1, strcspn(text + 1, "'\"")}, rest = name;
    type->big_endian = starts_with(rest, ">");
    if (rest.length && strchr("<>|=", rest.text[0]))
        rest = after(rest, 1);
    if (takes_text && is_one_of(rest, (const char *const[]){"S3", "U3", NULL})) {
        *type = (element_type){rest.text[0], rest.text[0] == 'S' ? 1 : 4, type->big_endian};
        return SSK_OK;
    }
    static const char *const known[] = {"b1", "i1", "i2", "i4", "i8", "u1",  "u2",
                                        "u4", "u8", "f2", "f4", "f8", "f16", NULL};
    if (!is_one_of(rest, known) || rest.text[0] < 'a')
        return BAD_INPUT(reader, "dtype '%.*s' is %s", SHOWN(name),
                         starts_with(rest, "c") ? "complex; only real numbers can be sketched"
                                                : "not a real or boolean type");
    type->kind = rest.text[0];
    type->bytes = (uint8_t)strtoul(rest.text + 1, NULL, 10);
    return SSK_OK;
}

/* Python 2 wrote an L after each number. */
static bool parse_shape(const char *text, array_state *state) {
    if (*text++ != '(')
        return false;
    for (text += strspn(text, " "); *text != ')'; text += strspn(text, "L, ")) {
        span digits = {text, strspn(text, "0123456789")};
        if (state->axes == MAX_AXES || !parse_index(digits, &state->shape[state->axes++]))
            return false;
        text += digits.length;
    }
    array_add_row_axis(state);
    return true;
}

ssk_status read_npy_header(reader *reader, source *source, bool takes_text, array_state *state) {
    uint8_t start[8];
    uint32_t length = 0;
    TRY(read_header_bytes(reader, source, start, sizeof start));
    if (memcmp(start, NPY_MAGIC, 6) != 0 || start[6] < 1 || start[6] > 3)
        return BAD_INPUT(reader, "not a .npy file of version 1, 2 or 3");
    TRY(read_header_bytes(reader, source, &length, start[6] == 1 ? 2 : 4));
    if (length > MAX_HEADER_BYTES)
        return BAD_INPUT(reader, "the header claims to be %u bytes long", length);
    char *header = ssk_take(&reader->memory, length + 1, 1);
    if (!header)
        return out_of_memory(reader->context);
    TRY(read_header_bytes(reader, source, header, length));

    TRY(parse_type(reader, value_of(header, "descr"), takes_text, &state->type));
    span order = span_of(value_of(header, "fortran_order"));
    state->column_major = starts_with(order, "True");
    if (!state->column_major && !starts_with(order, "False"))
        return BAD_INPUT(reader, "the header has no valid 'fortran_order'");
    if (!parse_shape(value_of(header, "shape"), state))
        return BAD_INPUT(reader, "the header has no valid 'shape'");
    return SSK_OK;
}

static ssk_status open_npy(reader *reader) {
    TRY(make_state(reader, sizeof(array_state)));
    TRY(read_npy_header(reader, &reader->source, false, reader->state));
    return array_open(reader);
}

const input_format npy_format = {"npy", 0, detect, open_npy, array_read_row, array_close, NULL};
