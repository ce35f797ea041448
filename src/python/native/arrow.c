/* Columns of strings, through Arrow's C data interface. Its structs are fixed by that standard. */
#include "native.h"

typedef struct arrow_schema {
    const char *format, *name, *metadata;
    int64_t flags, child_count;
    struct arrow_schema **children, *dictionary;
    void (*release)(struct arrow_schema *);
    void *private_data;
} arrow_schema;

typedef struct arrow_array {
    int64_t length, null_count, offset, buffer_count, child_count;
    const void **buffers;
    struct arrow_array **children, *dictionary;
    void (*release)(struct arrow_array *);
    void *private_data;
} arrow_array;

typedef struct arrow_stream {
    int (*get_schema)(struct arrow_stream *, arrow_schema *);
    int (*get_next)(struct arrow_stream *, arrow_array *);
    const char *(*get_last_error)(struct arrow_stream *);
    void (*release)(struct arrow_stream *);
    void *private_data;
} arrow_stream;

/* A view has a length, and then the text itself, or its start and its place. */
enum { VIEW_BYTES = 16, LONGEST_INLINE = 12 };

static bool holds_strings(const arrow_schema *schema) {
    const char *format = schema->dictionary ? schema->dictionary->format : schema->format;
    format += *format == 'v';
    return *format && strchr("uUzZ", *format) && !format[1];
}

/* Buffers need not be aligned. A negative number comes out too large. */
static uint64_t number_at(const void *numbers, size_t index, size_t bytes) {
    uint64_t number = 0;
    memcpy(&number, (const char *)numbers + index * bytes, bytes);
    return number;
}

static const char *viewed_text(const arrow_array *array, size_t index, ssk_text *text) {
    const char *view = (const char *)array->buffers[1] + index * VIEW_BYTES;
    *text = (ssk_text){view + 4, number_at(view, 0, 4)};
    if (text->length <= LONGEST_INLINE)
        return NULL;
    uint64_t buffer = number_at(view, 2, 4), start = number_at(view, 3, 4);
    const void *sizes = array->buffers[array->buffer_count - 1];
    if (buffer + 3 >= (uint64_t)array->buffer_count ||
        start + text->length > number_at(sizes, buffer, 8))
        return "damaged";
    text->bytes = (const char *)array->buffers[2 + buffer] + start;
    return NULL;
}

static bool is_null(const arrow_array *array, size_t index) {
    const uint8_t *valid = array->buffers[0];
    return array->null_count && valid && !(valid[index / 8] >> index % 8 & 1);
}

/* Returns what is wrong with the row, or NULL. */
static const char *text_at(const arrow_schema *schema, const arrow_array *array, size_t row,
                           ssk_text *text) {
    size_t index = (size_t)array->offset + row;
    if (is_null(array, index))
        return "null";
    if (schema->dictionary) {
        int kind = *schema->format | ' ';
        index = number_at(array->buffers[1], index,
                          kind == 'c'   ? 1
                          : kind == 's' ? 2
                          : kind == 'i' ? 4
                                        : 8);
        schema = schema->dictionary;
        array = array->dictionary;
        if (index >= (size_t)array->length)
            return "damaged";
        if (is_null(array, index += (size_t)array->offset))
            return "null";
    }
    if (*schema->format == 'v')
        return viewed_text(array, index, text);
    size_t bytes = *schema->format >= 'a' ? 4 : 8;
    const void *offsets = array->buffers[1];
    uint64_t start = number_at(offsets, index, bytes), end = number_at(offsets, index + 1, bytes);
    if (start > end || end > number_at(offsets, (size_t)(array->offset + array->length), bytes))
        return "damaged";
    *text = (ssk_text){start < end ? (const char *)array->buffers[2] + start : "", end - start};
    return NULL;
}

static bool list_texts(const arrow_schema *schema, const arrow_array *array, block *found) {
    size_t first = found->size / sizeof(ssk_text), count = (size_t)array->length;
    ssk_text *texts = allocate_block(found, count, sizeof *texts);
    for (size_t row = 0; texts && row < count; row++) {
        const char *fault = text_at(schema, array, row, &texts[row]);
        if (fault) {
            PyErr_Format(PyExc_ValueError, "row %zu: the text is %s", first + row, fault);
            return false;
        }
    }
    return texts != NULL;
}

static PyObject *list_array(PyObject *column, block *texts) {
    PyObject *pair = PyObject_CallMethod(column, "__arrow_c_array__", NULL), *capsules[2];
    const arrow_schema *schema;
    const arrow_array *array;
    if (!pair || !PyArg_UnpackTuple(pair, "__arrow_c_array__", 2, 2, capsules, capsules + 1) ||
        !(schema = PyCapsule_GetPointer(capsules[0], "arrow_schema")) ||
        !(array = PyCapsule_GetPointer(capsules[1], "arrow_array")) || !holds_strings(schema) ||
        !list_texts(schema, array, texts))
        Py_CLEAR(pair);
    return pair;
}

static void free_chunk(PyObject *capsule) {
    arrow_array *chunk = PyCapsule_GetPointer(capsule, "arrow_array");
    if (chunk->release)
        chunk->release(chunk);
    free(chunk);
}

/* An empty one, which `owners` will release. */
static arrow_array *new_chunk(PyObject *owners) {
    arrow_array *chunk = calloc(1, sizeof *chunk);
    PyObject *capsule = chunk ? PyCapsule_New(chunk, "arrow_array", free_chunk) : PyErr_NoMemory();
    if (!capsule) {
        free(chunk);
        return NULL;
    }
    bool is_owned = PyList_Append(owners, capsule) == 0;
    Py_DECREF(capsule);
    return is_owned ? chunk : NULL;
}

static bool check_stream(arrow_stream *stream, int error) {
    const char *cause = error ? stream->get_last_error(stream) : NULL;
    if (error)
        PyErr_Format(PyExc_OSError, "the Arrow stream failed: %s", cause ? cause : strerror(error));
    return !error;
}

static PyObject *list_chunks(arrow_stream *stream, const arrow_schema *schema, block *texts) {
    PyObject *owners = PyList_New(0);
    for (arrow_array *chunk; owners && (chunk = new_chunk(owners)) &&
                             check_stream(stream, stream->get_next(stream, chunk));) {
        if (!chunk->release)
            return owners;
        if (!list_texts(schema, chunk, texts))
            break;
    }
    Py_XDECREF(owners);
    return NULL;
}

static PyObject *list_stream(PyObject *column, block *texts) {
    PyObject *capsule = PyObject_CallMethod(column, "__arrow_c_stream__", NULL), *owners = NULL;
    arrow_stream *stream = capsule ? PyCapsule_GetPointer(capsule, "arrow_array_stream") : NULL;
    arrow_schema schema;
    if (stream && check_stream(stream, stream->get_schema(stream, &schema))) {
        owners = holds_strings(&schema) ? list_chunks(stream, &schema, texts) : NULL;
        schema.release(&schema);
    }
    Py_XDECREF(capsule);
    return owners;
}

PyObject *list_arrow_texts(PyObject *column, block *texts) {
    PyObject *owner = PyObject_HasAttrString(column, "__arrow_c_array__")
                          ? list_array(column, texts)
                          : list_stream(column, texts);
    return owner ? owner : none_if(!PyErr_Occurred());
}
