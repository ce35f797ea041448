/* An ssk_rows over Python's buffers, checked so that the library cannot read beyond them. */
#include "native.h"

#define CAPSULE "simsketch.rows"

typedef struct {
    ssk_rows rows;
    ssk_array array;
    Py_buffer values, offsets, indices;
} held_rows;

static void release(held_rows *held) {
    PyBuffer_Release(&held->values);
    PyBuffer_Release(&held->offsets);
    PyBuffer_Release(&held->indices);
    free(held);
}

static void free_rows(PyObject *capsule) {
    release(PyCapsule_GetPointer(capsule, CAPSULE));
}

static bool hold(PyObject *object, Py_buffer *buffer, size_t count, size_t size) {
    return PyObject_GetBuffer(object, buffer, PyBUF_SIMPLE) == 0 &&
           check_buffer(buffer, count, size);
}

static bool hold_offsets(held_rows *held, PyObject *offsets) {
    ssk_rows *rows = &held->rows;
    if (!hold(offsets, &held->offsets, rows->count + 1, sizeof *rows->offsets))
        return false;
    rows->offsets = held->offsets.buf;
    for (size_t row = 0; row < rows->count; row++)
        if (rows->offsets[row] > rows->offsets[row + 1]) {
            PyErr_Format(PyExc_ValueError, "row %zu: the offsets decrease", row);
            return false;
        }
    return true;
}

/* As _arrays.py offers them. */
static bool find_type(const char *format, ssk_type *type) {
    static const struct {
        const char *format;
        ssk_type type;
    } formats[] = {{"f", SSK_FLOAT32},
                   {"d", SSK_FLOAT64},
                   {"e", SSK_FLOAT16},
                   {"b", SSK_INT8},
                   {"B", SSK_UINT8},
                   {"?", SSK_UINT8},
                   {"T{H:bfloat16:}", SSK_BFLOAT16}};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (strcmp(format, formats[i].format) == 0) {
            *type = formats[i].type;
            return true;
        }
    return false;
}

bool describe_array(const Py_buffer *values, ssk_array *array, ssk_rows *rows) {
    ssk_type type;
    int last = values->ndim - 1;
    if ((last != 0 && last != 1) || !find_type(values->format, &type) ||
        (values->shape[last] > 1 && values->len && values->strides[last] != values->itemsize))
        return false;
    size_t count = last ? (size_t)values->shape[0] : 1;
    *rows = ssk_array_rows(array, values->buf, type, count, (size_t)values->shape[last],
                           count > 1 ? values->strides[0] : 0);
    return true;
}

static bool hold_dense(held_rows *held, PyObject *values) {
    ssk_rows stated = held->rows;
    if (PyObject_GetBuffer(values, &held->values, PyBUF_RECORDS_RO))
        return false;
    bool fits = describe_array(&held->values, &held->array, &held->rows) &&
                held->rows.count == stated.count && (held->rows.dim == stated.dim || !stated.count);
    held->rows.dim = stated.dim;
    if (!fits)
        PyErr_SetString(PyExc_ValueError, "the values are not rows of that shape");
    /* Calls that hold all their rows would copy an array. */
    else if (held->array.type == SSK_FLOAT32 && PyBuffer_IsContiguous(&held->values, 'C'))
        held->rows = ssk_dense_rows(held->values.buf, stated.count, stated.dim);
    return fits;
}

static bool hold_arrays(held_rows *held, PyObject *values, PyObject *offsets, PyObject *indices) {
    ssk_rows *rows = &held->rows;
    if (offsets == Py_None)
        return hold_dense(held, values);
    if (!hold_offsets(held, offsets) ||
        !hold(indices, &held->indices, rows->offsets[rows->count], sizeof(uint64_t)))
        return false;
    rows->indices = held->indices.buf;
    if (values == Py_None)
        return true;
    if (!hold(values, &held->values, rows->offsets[rows->count], sizeof *rows->values))
        return false;
    rows->values = held->values.buf;
    return true;
}

FUNCTION(rows) {
    Py_ssize_t count;
    uint64_t dim;
    PyObject *values, *offsets, *indices;
    if (!PyArg_ParseTuple(arguments, "nO&OOO", &count, to_uint64, &dim, &values, &offsets,
                          &indices))
        return NULL;
    held_rows *held = calloc(1, sizeof *held);
    if (!held)
        return PyErr_NoMemory();
    held->rows = (ssk_rows){.count = count < 0 ? 0 : (size_t)count, .dim = dim};
    PyObject *capsule = hold_arrays(held, values, offsets, indices)
                            ? PyCapsule_New(held, CAPSULE, free_rows)
                            : NULL;
    if (!capsule)
        release(held);
    return capsule;
}

int to_rows(PyObject *object, void *found) {
    return (*(void **)found = PyCapsule_GetPointer(object, CAPSULE)) != NULL;
}

int to_rows_or_null(PyObject *object, void *found) {
    *(void **)found = NULL;
    return object == Py_None || to_rows(object, found);
}

FUNCTION(entry_count) {
    const ssk_rows *given;
    return PyArg_ParseTuple(arguments, "O&", to_rows, &given)
               ? PyLong_FromUnsignedLongLong(given->offsets
                                                 ? given->offsets[given->count] - given->offsets[0]
                                                 : given->count * given->dim)
               : NULL;
}

/* The centre, and the concern about wild rows. */
FUNCTION(find_centre) {
    const ssk_rows *given;
    ssk_concern concern = {0};
    block centre = {0};
    call call;
    bool found = PyArg_ParseTuple(arguments, "O&", to_rows, &given) &&
                 allocate_block(&centre, given->dim, sizeof(float)) &&
                 RUN(call, ssk_find_centre(call.context, given, (void *)centre.data, &concern));
    return hand_over_with_concern(&centre, found, &concern);
}

FUNCTION(principal_direction) {
    const ssk_rows *given;
    block vector = {0};
    call call;
    return hand_over(
        &vector, PyArg_ParseTuple(arguments, "O&", to_rows, &given) &&
                     allocate_block(&vector, given->dim, sizeof(float)) &&
                     RUN(call, ssk_principal_direction(call.context, given, (void *)vector.data)));
}

PyMethodDef rows_functions[] = {
    ENTRY(rows), ENTRY(entry_count), ENTRY(find_centre), ENTRY(principal_direction), {0}};
