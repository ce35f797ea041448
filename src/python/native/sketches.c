/* Reading collections, and making new ones from their rows. */
#include "native.h"

#define CAPSULE "simsketch.sketches"

int to_sketches(PyObject *object, void *sketches) {
    return (*(void **)sketches = PyCapsule_GetPointer(object, CAPSULE)) &&
           check_file(*(void **)sketches);
}

static void free_sketches(PyObject *capsule) {
    ssk_sketches_free(PyCapsule_GetPointer(capsule, CAPSULE));
    Py_XDECREF((PyObject *)PyCapsule_GetContext(capsule));
}

/* A slice of a slice keeps the first owner, so that no chain of owners can grow. */
PyObject *wrap_sketches(ssk_sketches *sketches, PyObject *owner, bool succeeded) {
    PyObject *capsule = succeeded ? PyCapsule_New(sketches, CAPSULE, free_sketches) : NULL;
    if (!capsule) {
        ssk_sketches_free(sketches);
    } else if (owner) {
        PyObject *first_owner = PyCapsule_GetContext(owner);
        PyCapsule_SetContext(capsule, Py_NewRef(first_owner ? first_owner : owner));
    }
    return capsule;
}

static const ssk_sketches *only_sketches(PyObject *arguments) {
    const ssk_sketches *sketches;
    return PyArg_ParseTuple(arguments, "O&", to_sketches, &sketches) ? sketches : NULL;
}

/* The count, the code type, NumPy's letter for a code's values, and their number. */
FUNCTION(layout) {
    const ssk_sketches *sketches = only_sketches(arguments);
    if (!sketches)
        return NULL;
    ssk_code_type type = ssk_codes_type(sketches);
    bool has_words = ssk_has_word_entries(ssk_sketches_options(sketches));
    int letter = type == SSK_FLOATS ? 'f' : has_words ? 'I' : 'B';
    return Py_BuildValue("niCn", (Py_ssize_t)ssk_count(sketches), type, letter,
                         (Py_ssize_t)ssk_code_bytes(sketches) / (letter == 'B' ? 1 : 4));
}

FUNCTION(find_measure) {
    const ssk_sketches *sketches;
    const char *name;
    ssk_measure measure = SSK_ANGLE;
    call call;
    return PyArg_ParseTuple(arguments, "O&z", to_sketches, &sketches, &name) &&
                   RUN(call, ssk_find_measure(call.context, sketches, name, &measure))
               ? PyUnicode_FromString(ssk_measure_name(measure))
               : NULL;
}

FUNCTION(options) {
    const ssk_sketches *sketches = only_sketches(arguments);
    if (!sketches)
        return NULL;
    const ssk_options *made = ssk_sketches_options(sketches);
    ssk_text names = ssk_column_names(sketches);
    return Py_BuildValue("sKKKKKKy#(KK)Oy#", made->method, made->size, made->seed, made->dim,
                         made->nonzeros, made->bits, made->winners, made->reference,
                         (Py_ssize_t)(made->dim * sizeof(float)), made->shingle_unit,
                         made->shingle_width, Py_False, names.length ? names.bytes : "",
                         (Py_ssize_t)names.length);
}

/* The default is first. */
FUNCTION(measures) {
    const ssk_sketches *sketches = only_sketches(arguments);
    PyObject *names = sketches ? PyList_New(0) : NULL;
    for (ssk_measure measure = 0; names && ssk_measure_name(measure); measure++) {
        if (!ssk_supports(sketches, measure))
            continue;
        PyObject *name = PyUnicode_FromString(ssk_measure_name(measure));
        Py_ssize_t place = measure == ssk_default_measure(sketches) ? 0 : PY_SSIZE_T_MAX;
        if (!name || PyList_Insert(names, place, name))
            Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

FUNCTION(codes) {
    const ssk_sketches *sketches;
    int writable;
    return PyArg_ParseTuple(arguments, "O&p", to_sketches, &sketches, &writable)
               ? view_of(PyTuple_GetItem(arguments, 0), ssk_codes(sketches),
                         ssk_count(sketches) * ssk_code_bytes(sketches), writable)
               : NULL;
}

FUNCTION(squared_norms) {
    const ssk_sketches *sketches = only_sketches(arguments);
    if (!sketches || !ssk_squared_norms(sketches))
        return none_if(sketches != NULL);
    return view_of(PyTuple_GetItem(arguments, 0), ssk_squared_norms(sketches),
                   ssk_count(sketches) * sizeof(double), false);
}

FUNCTION(ids) {
    const ssk_sketches *sketches = only_sketches(arguments);
    if (!sketches || !ssk_id(sketches, 0))
        return none_if(sketches != NULL);
    PyObject *list = PyList_New(0);
    for (size_t row = 0; list && ssk_id(sketches, row); row++) {
        const char *text = ssk_id(sketches, row);
        PyObject *id = PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "surrogateescape");
        if (!id || PyList_Append(list, id))
            Py_CLEAR(list);
        Py_XDECREF(id);
    }
    return list;
}

FUNCTION(unpack) {
    const ssk_sketches *sketches = only_sketches(arguments);
    block entries = {0};
    call call;
    return hand_over(&entries,
                     sketches &&
                         allocate_block(&entries, ssk_count(sketches),
                                        ssk_sketches_options(sketches)->size * sizeof(uint32_t)) &&
                         RUN(call, ssk_unpack(call.context, sketches, (void *)entries.data)));
}

FUNCTION(slice) {
    const ssk_sketches *sketches;
    uint64_t first, count;
    ssk_sketches *made = NULL;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", to_sketches, &sketches, to_uint64, &first, to_uint64,
                          &count))
        return NULL;
    bool succeeded = RUN(call, ssk_slice(call.context, sketches, first, count, &made));
    return wrap_sketches(made, PyTuple_GetItem(arguments, 0), succeeded);
}

/* Only saving and loading carries a reference over without setting the method up. */
static ssk_status make_room_like(ssk_context *context, const ssk_sketches *model, size_t rows,
                                 ssk_sketches **made) {
    ssk_sketches *none;
    TRY(ssk_slice(context, model, 0, 0, &none));
    size_t size = ssk_saved_bytes(none);
    void *bytes = malloc(size);
    ssk_status status = bytes ? ssk_save(context, none, bytes, size) : SSK_OUT_OF_MEMORY;
    status = status ? status : ssk_load(context, bytes, size, made);
    free(bytes);
    ssk_sketches_free(none);
    return status ? status : ssk_reserve(context, *made, rows);
}

static ssk_status take_rows(ssk_context *context, const ssk_sketches *sketches,
                            const uint64_t *rows, size_t count, ssk_sketches **made) {
    TRY(make_room_like(context, sketches, count, made));
    for (size_t i = 0; i < count; i++) {
        ssk_sketches *one;
        TRY(ssk_slice(context, sketches, rows[i], 1, &one));
        ssk_status status = ssk_append_sketches(context, *made, one);
        ssk_sketches_free(one);
        TRY(status);
    }
    return SSK_OK;
}

FUNCTION(take) {
    const ssk_sketches *sketches;
    Py_buffer rows;
    if (!PyArg_ParseTuple(arguments, "O&y*", to_sketches, &sketches, &rows))
        return NULL;
    ssk_sketches *made = NULL;
    call call;
    bool succeeded = RUN(call, take_rows(call.context, sketches, rows.buf,
                                         (size_t)rows.len / sizeof(uint64_t), &made));
    PyBuffer_Release(&rows);
    return wrap_sketches(made, NULL, succeeded);
}

FUNCTION(create_like) {
    const ssk_sketches *model;
    uint64_t room;
    ssk_sketches *made = NULL;
    call call;
    bool succeeded = PyArg_ParseTuple(arguments, "O&O&", to_sketches, &model, to_uint64, &room) &&
                     RUN(call, make_room_like(call.context, model, room, &made));
    return wrap_sketches(made, NULL, succeeded);
}

FUNCTION(append_sketches) {
    ssk_sketches *sketches, *more;
    call call;
    return none_if(
        PyArg_ParseTuple(arguments, "O&O&", to_sketches, &sketches, to_sketches, &more) &&
        RUN(call, ssk_append_sketches(call.context, sketches, more)));
}

FUNCTION(check_compatible) {
    const ssk_sketches *a, *b;
    call call;
    return none_if(PyArg_ParseTuple(arguments, "O&O&", to_sketches, &a, to_sketches, &b) &&
                   RUN(call, ssk_check_compatible(call.context, a, b)));
}

PyMethodDef sketches_functions[] = {
    ENTRY(layout),
    ENTRY(find_measure),
    ENTRY(options),
    ENTRY(measures),
    ENTRY(codes),
    ENTRY(squared_norms),
    ENTRY(ids),
    ENTRY(unpack),
    ENTRY(slice),
    ENTRY(take),
    ENTRY(create_like),
    ENTRY(append_sketches),
    ENTRY(check_compatible),
    {0},
};
