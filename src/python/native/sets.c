/* Python's collections of integers and strings, as sets. */
#include "native.h"

/* Strings lie all over the heap, and waiting for them would be most of the cost. */
enum { PREFETCH_TOKENS = 24, PREFETCH_ROWS = 8 };
/* A batch this long stays in the cache. */
enum { BATCH_ELEMENTS = 1 << 15, LARGEST_KEPT_BATCH = 1 << 20 };

typedef struct {
    PyObject *rows;
    size_t first, count; /* the batch so far; messages count its rows from 0 */
    size_t threads;
    block offsets, elements;
} gathering;

static size_t element_count(const gathering *batch) {
    return batch->elements.size / sizeof(uint64_t);
}

/* Another thread may shorten the list while Python code runs, so its length is asked each time. */
static PyObject *next_row(const gathering *batch) {
    size_t row = batch->first + batch->count;
    bool is_full = batch->count >= batch->threads &&
                   element_count(batch) + batch->count >= BATCH_ELEMENTS * batch->threads;
    return is_full || row >= (size_t)PyList_Size(batch->rows)
               ? NULL
               : PyList_GetItem(batch->rows, (Py_ssize_t)row);
}

static bool end_row(gathering *batch) {
    uint64_t *end = allocate_block(&batch->offsets, 1, sizeof *end);
    if (end)
        *end = element_count(batch);
    batch->count++;
    return end != NULL;
}

/* Negative integers wrap around, as in the tool. */
static bool integer_element(PyObject *integer, uint64_t *element) {
    int overflow;
    *element = (uint64_t)PyLong_AsLongLongAndOverflow(integer, &overflow);
    if (overflow)
        *element = PyLong_AsUnsignedLongLong(integer);
    return !overflow || !PyErr_Occurred();
}

static inline bool text_element(PyObject *token, uint64_t *element) {
    Py_ssize_t length;
    const char *text = PyUnicode_AsUTF8AndSize(token, &length);
    if (text)
        *element = ssk_token(text, (size_t)length);
    return text != NULL;
}

/* Runs no Python code unless it fails. Another type is a failure without an exception. */
static inline bool plain_element(PyObject *token, uint64_t *element) {
    if (__builtin_expect(PyUnicode_CheckExact(token), 1))
        return text_element(token, element);
    if (PyLong_Check(token))
        return integer_element(token, element);
    if (PyBytes_Check(token)) {
        *element = ssk_token(PyBytes_AsString(token), (size_t)PyBytes_Size(token));
        return true;
    }
    return PyUnicode_Check(token) && text_element(token, element);
}

/* ---- Lists of plain tokens. No Python code runs here, so borrowed references hold. ---- */

static bool list_addresses(gathering *batch) {
    for (PyObject *row; (row = next_row(batch)) && PyList_CheckExact(row);) {
        Py_ssize_t later = (Py_ssize_t)(batch->first + batch->count + PREFETCH_ROWS);
        if (later < PyList_Size(batch->rows))
            __builtin_prefetch(PyList_GetItem(batch->rows, later));
        Py_ssize_t length = PyList_Size(row);
        uint64_t *addresses = allocate_block(&batch->elements, (size_t)length, sizeof *addresses);
        if (!addresses)
            return false;
        for (Py_ssize_t i = 0; i < length; i++)
            addresses[i] = (uintptr_t)PyList_GetItem(row, i);
        if (!end_row(batch))
            return false;
    }
    return true;
}

static PyObject *object_at(uint64_t address) {
    PyObject *object;
    memcpy(&object, &address, sizeof address);
    return object;
}

/* Returns how many it could replace. */
static size_t replace_addresses(uint64_t *elements, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i + PREFETCH_TOKENS < count) {
            const char *later = (const char *)object_at(elements[i + PREFETCH_TOKENS]);
            __builtin_prefetch(later);
            __builtin_prefetch(later + 63);
        }
        if (!plain_element(object_at(elements[i]), &elements[i]))
            return i;
    }
    return count;
}

/* Ends before the first row that needs more care. */
static bool take_plain_rows(gathering *batch) {
    if (!list_addresses(batch))
        return false;
    size_t replaced = replace_addresses((void *)batch->elements.data, element_count(batch));
    PyErr_Clear();
    const uint64_t *offsets = (void *)batch->offsets.data;
    while (offsets[batch->count] > replaced)
        batch->count--;
    batch->offsets.size = (batch->count + 1) * sizeof *offsets;
    batch->elements.size = offsets[batch->count] * sizeof(uint64_t);
    return true;
}

/* ---- Any other row ---- */

static bool take_token(gathering *batch, PyObject *token) {
    uint64_t *element = allocate_block(&batch->elements, 1, sizeof *element);
    if (!element || plain_element(token, element))
        return element != NULL;
    PyObject *integer = !PyErr_Occurred() && PyIndex_Check(token) ? PyNumber_Index(token) : NULL;
    bool taken = integer && integer_element(integer, element);
    Py_XDECREF(integer);
    if (taken || (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_Exception)))
        return taken;
    bool has_right_type = PyErr_Occurred() != NULL;
    PyErr_Clear();
    PyErr_Format(has_right_type ? PyExc_ValueError : PyExc_TypeError,
                 "row %zu: %.60A is not a valid string, or an integer of up to 64 bits",
                 batch->count, token);
    return false;
}

/* A string would give its characters, and a dict would lose its values. */
static PyObject *tokens_of(const gathering *batch, PyObject *row) {
    bool misleads = PyUnicode_Check(row) || PyBytes_Check(row) || PyDict_Check(row);
    PyObject *tokens = misleads ? NULL : PyObject_GetIter(row);
    if (!tokens && (misleads || PyErr_ExceptionMatches(PyExc_TypeError))) {
        PyErr_Clear();
        PyErr_Format(PyExc_TypeError, "row %zu: %.60A is not a list or set of tokens", batch->count,
                     row);
    }
    return tokens;
}

static bool take_any_row(gathering *batch, PyObject *row) {
    Py_INCREF(row);
    PyObject *tokens = tokens_of(batch, row);
    Py_DECREF(row);
    bool taken = tokens != NULL;
    for (PyObject *token; taken && (token = PyIter_Next(tokens));) {
        taken = take_token(batch, token) &&
                (element_count(batch) % BATCH_ELEMENTS || PyErr_CheckSignals() == 0);
        Py_DECREF(token);
    }
    Py_XDECREF(tokens);
    return !PyErr_Occurred() && end_row(batch);
}

static bool take_rows(gathering *batch) {
    if (!append_to_block(&batch->offsets, &(uint64_t){0}, sizeof(uint64_t))) {
        PyErr_NoMemory();
        return false;
    }
    bool taken = take_plain_rows(batch);
    for (PyObject *row; taken && (row = next_row(batch));)
        taken = take_any_row(batch, row);
    return taken;
}

static ssk_status drop_repeats(call *call, block *offsets, block *elements) {
    uint64_t *ends = (void *)offsets->data;
    size_t count = offsets->size / sizeof *ends - 1;
    call->drops_context = ends[count] > LARGEST_KEPT_BATCH;
    TRY(ssk_drop_repeats(call->context, ends, (void *)elements->data, count));
    elements->size = ends[count] * sizeof *ends;
    return SSK_OK;
}

PyObject *hand_over_sets(block *offsets, block *elements, bool succeeded) {
    Py_ssize_t count = (Py_ssize_t)(offsets->size / sizeof(uint64_t)) - 1;
    PyObject *first = hand_over(offsets, succeeded), *second = hand_over(elements, first != NULL);
    return Py_BuildValue("nNN", count, first, second);
}

FUNCTION(gather_sets) {
    gathering batch = {0};
    uint64_t first;
    int are_distinct;
    call call;
    if (!PyArg_ParseTuple(arguments, "O!O&p", &PyList_Type, &batch.rows, to_uint64, &first,
                          &are_distinct) ||
        !(batch.threads = current_threads()))
        return NULL;
    batch.first = first;
    bool taken = take_rows(&batch) &&
                 (are_distinct || RUN(call, drop_repeats(&call, &batch.offsets, &batch.elements)));
    return hand_over_sets(&batch.offsets, &batch.elements, taken);
}

static ssk_status copy_distinct(call *call, const ssk_rows *sets, block *offsets, block *elements) {
    TRY(copy_sets(sets, offsets, elements));
    return drop_repeats(call, offsets, elements);
}

ssk_status copy_sets(const ssk_rows *sets, block *offsets, block *elements) {
    uint64_t *ends = extend_block(offsets, sets->count + 1, sizeof *ends), start = *sets->offsets;
    if (!ends)
        return SSK_OUT_OF_MEMORY;
    for (size_t row = 0; row <= sets->count; row++)
        ends[row] = sets->offsets[row] - start;
    return !ends[sets->count] || append_to_block(elements, sets->indices + start,
                                                 ends[sets->count] * sizeof *ends)
               ? SSK_OK
               : SSK_OUT_OF_MEMORY;
}

FUNCTION(distinct_sets) {
    const ssk_rows *sets;
    block offsets = {0}, elements = {0};
    call call;
    bool copied = PyArg_ParseTuple(arguments, "O&", to_rows, &sets) &&
                  RUN(call, copy_distinct(&call, sets, &offsets, &elements));
    return hand_over_sets(&offsets, &elements, copied);
}

PyMethodDef sets_functions[] = {ENTRY(gather_sets), ENTRY(distinct_sets), {0}};
