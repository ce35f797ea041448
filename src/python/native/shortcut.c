/* Small input of the plainest kinds, sketched in one call. Python's steps would cost more than the
 * work. Whatever needs care, such as an error or a warning, is left to those steps. */
#include "native.h"

enum { MOST_BYTES = 1 << 16, MOST_ROWS = 64 };

/* Its ValueError is dropped, as every other is. */
#define NEEDS_CARE SSK_INVALID_DATA

static ssk_status sketch_into(ssk_context *context, const ssk_sketcher *sketcher, ssk_rows rows,
                              ssk_sketches *made) {
    const ssk_options *options = ssk_sketches_options(made);
    if (ssk_review_rows(options, &rows, 0).verdict ||
        ssk_review_precision(context, options->method, &rows).verdict)
        return NEEDS_CARE;
    TRY(ssk_sketch(context, sketcher, &rows, made));
    return ssk_review_sketches(made, rows.count, ssk_starved_rows(made)).verdict ? NEEDS_CARE
                                                                                 : SSK_OK;
}

static ssk_status sketch_rows(ssk_context *context, const ssk_sketcher *sketcher, ssk_rows rows,
                              ssk_sketches **made) {
    TRY(ssk_sketches_create(context, sketcher, made));
    return sketch_into(context, sketcher, rows, *made);
}

/* Bytes could be packed bits. */
static bool try_array(const ssk_sketcher *sketcher, const char *precision, PyObject *given,
                      ssk_sketches **made) {
    Py_buffer values;
    if (PyObject_GetBuffer(given, &values, PyBUF_RECORDS_RO))
        return false;
    ssk_array array;
    ssk_rows rows;
    call call;
    bool is_done = values.len && values.len <= MOST_BYTES &&
                   describe_array(&values, &array, &rows) && values.itemsize > 1 &&
                   RUN_AT(call, precision, sketch_rows(call.context, sketcher, rows, made));
    PyBuffer_Release(&values);
    return is_done;
}

static ssk_status sketch_text(ssk_context *context, const ssk_sketcher *sketcher, const char *text,
                              size_t length, ssk_sketches **made) {
    TRY(ssk_sketches_create(context, sketcher, made));
    const ssk_options *options = ssk_sketches_options(*made);
    const uint64_t *elements;
    size_t count;
    TRY(ssk_text_set(context, text, length, options->shingle_unit, options->shingle_width,
                     &elements, &count));
    if (ssk_lacks_spaces((ssk_text){text, length}, options->shingle_unit, count) ||
        ssk_review_document((ssk_text){text, length}, 0).verdict)
        return NEEDS_CARE;
    uint64_t offsets[] = {0, count};
    return sketch_into(context, sketcher, ssk_set_rows(offsets, elements, 1), *made);
}

static bool try_text(const ssk_sketcher *sketcher, const char *precision, PyObject *given,
                     ssk_sketches **made) {
    Py_ssize_t length;
    const char *text = PyUnicode_AsUTF8AndSize(given, &length);
    call call;
    return text && length <= MOST_BYTES &&
           RUN_AT(call, precision, sketch_text(call.context, sketcher, text, (size_t)length, made));
}

static bool may_be_record(PyObject *row) {
    Py_ssize_t count = PyList_Size(row);
    for (Py_ssize_t i = 0; count <= WIDEST_RECORD && i < count; i++) {
        PyObject *token = PyList_GetItem(row, i);
        if (PyUnicode_Check(token) && PyUnicode_FindChar(token, ' ', 0, PY_SSIZE_T_MAX, 1) >= 0)
            return true;
    }
    return false;
}

/* Lists of integers could be vectors, and a few texts a table's record. */
static bool are_few_strings(PyObject *rows) {
    Py_ssize_t count = PyList_Size(rows), tokens = 0;
    if (!count || count > MOST_ROWS)
        return false;
    for (Py_ssize_t row = 0; row < count; row++) {
        PyObject *list = PyList_GetItem(rows, row);
        if (!PyList_CheckExact(list) || !PyList_Size(list) || may_be_record(list))
            return false;
        tokens += PyList_Size(list);
    }
    return tokens <= MOST_BYTES / 8 &&
           PyUnicode_CheckExact(PyList_GetItem(PyList_GetItem(rows, 0), 0));
}

static ssk_status sketch_sets(ssk_context *context, const ssk_sketcher *sketcher, uint64_t *offsets,
                              uint64_t *elements, size_t count, ssk_sketches **made) {
    TRY(ssk_drop_repeats(context, offsets, elements, count));
    return sketch_rows(context, sketcher, ssk_set_rows(offsets, elements, count), made);
}

static bool try_tokens(const ssk_sketcher *sketcher, const char *precision, PyObject *rows,
                       ssk_sketches **made) {
    block offsets = {0}, elements = {0};
    size_t count = (size_t)PyList_Size(rows);
    call call;
    bool is_done = are_few_strings(rows) && gather_plain_sets(rows, &offsets, &elements) == count &&
                   RUN_AT(call, precision,
                          sketch_sets(call.context, sketcher, (void *)offsets.data,
                                      (void *)elements.data, count, made));
    free(offsets.data);
    free(elements.data);
    return is_done;
}

/* The sketches and their count, or None. */
FUNCTION(try_shortcut) {
    const ssk_sketcher *sketcher;
    PyObject *given;
    const char *precision;
    if (!PyArg_ParseTuple(arguments, "O&Os", to_sketcher, &sketcher, &given, &precision))
        return NULL;
    ssk_sketches *made = NULL;
    bool is_done = PyList_CheckExact(given)      ? try_tokens(sketcher, precision, given, &made)
                   : PyUnicode_CheckExact(given) ? try_text(sketcher, precision, given, &made)
                                                 : try_array(sketcher, precision, given, &made);
    if (is_done) {
        Py_ssize_t count = (Py_ssize_t)ssk_count(made);
        return Py_BuildValue("Nn", wrap_sketches(made, NULL, true), count);
    }
    ssk_sketches_free(made);
    if (PyErr_Occurred() && PyErr_ExceptionMatches(PyExc_ValueError))
        PyErr_Clear();
    return none_if(!PyErr_Occurred());
}

PyMethodDef shortcut_functions[] = {ENTRY(try_shortcut), {0}};
