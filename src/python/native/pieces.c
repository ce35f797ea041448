/* Rows that come in pieces. */
#include "native.h"

#define CAPSULE "simsketch.pieces"

static int to_pieces(PyObject *object, void *pieces) {
    return (*(void **)pieces = PyCapsule_GetPointer(object, CAPSULE)) != NULL;
}

static void free_pieces(PyObject *capsule) {
    ssk_pieces_free(PyCapsule_GetPointer(capsule, CAPSULE));
    Py_DECREF((PyObject *)PyCapsule_GetContext(capsule));
}

FUNCTION(create_pieces) {
    const ssk_sketcher *sketcher;
    uint64_t count;
    const char *precision;
    ssk_pieces *pieces = NULL;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&s", to_sketcher, &sketcher, to_uint64, &count,
                          &precision) ||
        !RUN_AT(call, precision, ssk_pieces_create(call.context, sketcher, count, &pieces)))
        return NULL;
    PyObject *capsule = PyCapsule_New(pieces, CAPSULE, free_pieces);
    if (capsule)
        PyCapsule_SetContext(capsule, Py_NewRef(PyTuple_GetItem(arguments, 0)));
    else
        ssk_pieces_free(pieces);
    return capsule;
}

/* False if the piece is no array of so many rows that the library can read where it lies. */
FUNCTION(add_piece) {
    ssk_pieces *pieces;
    PyObject *given;
    Py_buffer values;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O&On", to_pieces, &pieces, &given, &count))
        return NULL;
    if (PyObject_GetBuffer(given, &values, PyBUF_RECORDS_RO)) {
        PyErr_Clear();
        Py_RETURN_FALSE;
    }
    ssk_array array;
    ssk_rows piece;
    call call;
    bool is_readable = describe_array(&values, &array, &piece) && piece.count == (size_t)count;
    bool has_failed = is_readable && !RUN(call, ssk_pieces_add(call.context, pieces, &piece));
    PyBuffer_Release(&values);
    return has_failed ? NULL : PyBool_FromLong(is_readable);
}

static ssk_status finish(ssk_context *context, const ssk_sketcher *sketcher, ssk_pieces *pieces,
                         ssk_sketches **made) {
    TRY(ssk_sketches_create(context, sketcher, made));
    return ssk_pieces_finish(context, pieces, *made);
}

FUNCTION(finish_pieces) {
    ssk_pieces *pieces;
    const ssk_sketcher *sketcher;
    ssk_sketches *made = NULL;
    call call;
    bool succeeded = PyArg_ParseTuple(arguments, "O&", to_pieces, &pieces) &&
                     to_sketcher(PyCapsule_GetContext(PyTuple_GetItem(arguments, 0)), &sketcher) &&
                     RUN(call, finish(call.context, sketcher, pieces, &made));
    return wrap_sketches(made, NULL, succeeded);
}

PyMethodDef pieces_functions[] = {
    ENTRY(create_pieces), ENTRY(add_piece), ENTRY(finish_pieces), {0}};
