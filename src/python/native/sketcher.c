/* Sketchers, and filling a new collection. */
#include "native.h"

#define CAPSULE "simsketch.sketcher"

int to_sketcher(PyObject *object, void *sketcher) {
    return (*(void **)sketcher = PyCapsule_GetPointer(object, CAPSULE)) != NULL;
}

/* The tuple keeps the method's name and the reference's bytes alive. */
int to_options(PyObject *object, void *found) {
    ssk_options *options = found;
    *options = (ssk_options)SSK_OPTIONS_INIT;
    const char *reference;
    Py_ssize_t bytes;
    PyObject *unused;
    if (!PyArg_ParseTuple(object, "sO&O&O&O&O&O&z#(O&O&)OOO", &options->method, to_uint64,
                          &options->size, to_uint64, &options->seed, to_uint64, &options->dim,
                          to_uint64, &options->nonzeros, to_uint64, &options->bits, to_uint64,
                          &options->winners, &reference, &bytes, to_uint64, &options->shingle_unit,
                          to_uint64, &options->shingle_width, &unused, &unused, &unused))
        return 0;
    options->reference = (const void *)reference;
    if (!reference || (size_t)bytes / sizeof(float) == options->dim)
        return 1;
    PyErr_Format(PyExc_ValueError, "the reference has %zu values, but dim is %llu",
                 (size_t)bytes / sizeof(float), (unsigned long long)options->dim);
    return 0;
}

static void free_sketcher(PyObject *capsule) {
    ssk_sketcher_free(PyCapsule_GetPointer(capsule, CAPSULE));
}

FUNCTION(create_sketcher) {
    ssk_options options;
    ssk_sketcher *sketcher = NULL;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&", to_options, &options) ||
        !RUN(call, ssk_sketcher_create(call.context, &options, &sketcher)))
        return NULL;
    PyObject *capsule = PyCapsule_New(sketcher, CAPSULE, free_sketcher);
    if (!capsule)
        ssk_sketcher_free(sketcher);
    return capsule;
}

static ssk_status begin_sketches(ssk_context *context, const ssk_sketcher *sketcher,
                                 const ssk_rows *rows, size_t total, bool are_queries,
                                 ssk_sketches **made) {
    TRY((are_queries ? ssk_queries_create : ssk_sketches_create)(context, sketcher, made));
    if (total > rows->count)
        TRY(ssk_reserve(context, *made, total));
    return ssk_sketch(context, sketcher, rows, *made);
}

/* A collection with the first batch in it, and room for `total` rows. */
FUNCTION(sketch) {
    const ssk_sketcher *sketcher;
    const ssk_rows *rows;
    uint64_t total;
    int are_queries;
    const char *precision;
    ssk_sketches *made = NULL;
    call call;
    bool succeeded =
        PyArg_ParseTuple(arguments, "O&O&O&ps", to_sketcher, &sketcher, to_rows, &rows, to_uint64,
                         &total, &are_queries, &precision) &&
        RUN_AT(call, precision,
               begin_sketches(call.context, sketcher, rows, total, are_queries, &made));
    return wrap_sketches(made, NULL, succeeded);
}

FUNCTION(sketch_more) {
    const ssk_sketcher *sketcher;
    const ssk_rows *rows;
    ssk_sketches *sketches;
    const char *precision;
    call call;
    return none_if(PyArg_ParseTuple(arguments, "O&O&O&s", to_sketcher, &sketcher, to_rows, &rows,
                                    to_sketches, &sketches, &precision) &&
                   RUN_AT(call, precision, ssk_sketch(call.context, sketcher, rows, sketches)));
}

FUNCTION(create_sketches) {
    ssk_options options;
    ssk_sketches *made = NULL;
    call call;
    bool succeeded = PyArg_ParseTuple(arguments, "O&", to_options, &options) &&
                     RUN(call, ssk_sketches_from_options(call.context, &options, &made));
    return wrap_sketches(made, NULL, succeeded);
}

FUNCTION(append_codes) {
    ssk_sketches *sketches;
    Py_buffer codes, norms;
    if (!PyArg_ParseTuple(arguments, "O&y*z*", to_sketches, &sketches, &codes, &norms))
        return NULL;
    size_t count = (size_t)codes.len / ssk_code_bytes(sketches);
    call call;
    bool appended =
        (!norms.buf || check_buffer(&norms, count, sizeof(double))) &&
        RUN(call, ssk_append_codes(call.context, sketches, codes.buf, norms.buf, count));
    PyBuffer_Release(&codes);
    PyBuffer_Release(&norms);
    return none_if(appended);
}

FUNCTION(append_signatures) {
    ssk_sketches *sketches;
    Py_buffer entries;
    uint64_t entry_bytes;
    if (!PyArg_ParseTuple(arguments, "O&O&y*", to_sketches, &sketches, to_uint64, &entry_bytes,
                          &entries))
        return NULL;
    size_t row_bytes = entry_bytes * ssk_sketches_options(sketches)->size;
    ssk_concern concern;
    call call;
    bool appended =
        RUN(call, ssk_append_signatures(call.context, sketches, entries.buf, entry_bytes,
                                        row_bytes ? (size_t)entries.len / row_bytes : 0, &concern));
    PyBuffer_Release(&entries);
    return appended ? wrap_concern(&concern) : NULL;
}

static bool find_ids(PyObject *ids, const char **texts, size_t count) {
    for (size_t row = 0; row < count; row++) {
        Py_ssize_t length;
        PyObject *id = PyTuple_GetItem(ids, (Py_ssize_t)row);
        texts[row] = PyUnicode_AsUTF8AndSize(id, &length);
        if (!texts[row] || strlen(texts[row]) != (size_t)length) {
            PyErr_Clear();
            PyErr_Format(PyExc_ValueError, "row %zu: the id %.60A is not Unicode text without NUL",
                         row, id);
            return false;
        }
    }
    return true;
}

FUNCTION(append_ids) {
    ssk_sketches *sketches;
    PyObject *ids;
    if (!PyArg_ParseTuple(arguments, "O&O!", to_sketches, &sketches, &PyTuple_Type, &ids))
        return NULL;
    size_t count = (size_t)PyTuple_Size(ids);
    block found = {0};
    const char **texts = allocate_block(&found, count, sizeof *texts);
    call call;
    bool appended = texts && find_ids(ids, texts, count) &&
                    RUN(call, ssk_append_ids(call.context, sketches, texts, count));
    free(found.data);
    return none_if(appended);
}

PyMethodDef sketcher_functions[] = {
    ENTRY(create_sketcher), ENTRY(sketch),
    ENTRY(sketch_more),     ENTRY(create_sketches),
    ENTRY(append_codes),    ENTRY(append_signatures),
    ENTRY(append_ids),      {0},
};
