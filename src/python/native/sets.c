/* Python's collections of integers and strings, as sets. */
#include "native.h"

/* Strings lie all over the heap, and waiting for them would be most of the cost. */
enum { PREFETCH_TOKENS = 64, PREFETCH_ROWS = 8, PREFETCH_ITEMS = 32, HASHED_AT_ONCE = 32 };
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
    return is_full || row >= (size_t)PyList_GET_SIZE(batch->rows)
               ? NULL
               : PyList_GET_ITEM(batch->rows, (Py_ssize_t)row);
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

/* Runs no Python code unless it fails. Another type is a failure without an exception. */
static bool plain_element(PyObject *token, uint64_t *element) {
    if (PyLong_CheckExact(token) || PyLong_Check(token))
        return integer_element(token, element);
    Py_ssize_t length = PyBytes_Check(token) ? PyBytes_Size(token) : -1;
    const char *text = length >= 0              ? PyBytes_AsString(token)
                       : PyUnicode_Check(token) ? PyUnicode_AsUTF8AndSize(token, &length)
                                                : NULL;
    if (text)
        *element = ssk_token(text, (size_t)length);
    return text != NULL;
}

/* ---- Lists of plain tokens. No Python code runs here, so borrowed references hold. ---- */

static PyObject *object_at(uint64_t address) {
    PyObject *object;
    memcpy(&object, &address, sizeof address);
    return object;
}

/* A list is found through one miss of the cache, and its items through another. */
static void prefetch_rows(const gathering *batch) {
    size_t later = batch->first + batch->count + PREFETCH_ROWS;
    if (later + PREFETCH_ROWS >= (size_t)PyList_GET_SIZE(batch->rows))
        return;
    PyObject *const *rows = PySequence_Fast_ITEMS(batch->rows);
    __builtin_prefetch(rows[later + PREFETCH_ROWS]);
    for (size_t item = 0; PyList_CheckExact(rows[later]) && item < PREFETCH_ITEMS; item += 8)
        __builtin_prefetch(object_at((uintptr_t)((PyListObject *)rows[later])->ob_item + 8 * item));
}

static bool list_addresses(gathering *batch) {
    for (PyObject *row; (row = next_row(batch)) && PyList_CheckExact(row);) {
        prefetch_rows(batch);
        size_t length = (size_t)PyList_GET_SIZE(row);
        uint64_t *addresses = allocate_block(&batch->elements, length, sizeof *addresses);
        if (addresses && length)
            memcpy(addresses, PySequence_Fast_ITEMS(row), length * sizeof *addresses);
        if (!addresses || !end_row(batch))
            return false;
    }
    return true;
}

/* Stops at the first that is no plain string. Returns how many it replaced. */
static size_t replace_strings(uint64_t *elements, size_t count) {
    ssk_text texts[HASHED_AT_ONCE];
    size_t found = 0, ahead = count >= HASHED_AT_ONCE + PREFETCH_TOKENS ? PREFETCH_TOKENS : 0;
    for (count = count < HASHED_AT_ONCE ? count : HASHED_AT_ONCE; found < count; found++) {
        const char *later = (const char *)object_at(elements[found + ahead]);
        __builtin_prefetch(later);
        __builtin_prefetch(later + 63);
        PyObject *token = object_at(elements[found]);
        if (!PyUnicode_CheckExact(token))
            break;
        /* Such a string's bytes follow its header, and are UTF-8 as they stand. */
        const PyASCIIObject *header = (const PyASCIIObject *)token;
        if (__builtin_expect(PyUnicode_IS_COMPACT_ASCII(token), 1)) {
            texts[found] = (ssk_text){(const char *)(header + 1), (size_t)header->length};
            continue;
        }
        Py_ssize_t length;
        if (!(texts[found].bytes = PyUnicode_AsUTF8AndSize(token, &length)))
            break;
        texts[found].length = (size_t)length;
    }
    ssk_tokens(texts, found, elements);
    return found;
}

/* Returns how many it could replace. */
static size_t replace_addresses(uint64_t *elements, size_t count) {
    size_t done = 0;
    while (done < count) {
        if (PyUnicode_CheckExact(object_at(elements[done]))) {
            size_t strings = replace_strings(elements + done, count - done);
            done += strings;
            if (strings < HASHED_AT_ONCE && PyErr_Occurred())
                break;
        } else if (plain_element(object_at(elements[done]), &elements[done])) {
            if (++done + PREFETCH_TOKENS < count)
                __builtin_prefetch(object_at(elements[done + PREFETCH_TOKENS]));
        } else {
            break;
        }
    }
    return done;
}

/* Ends before the first row that needs more care. */
static bool take_plain_rows(gathering *batch) {
    uint64_t *start = allocate_block(&batch->offsets, 1, sizeof *start);
    if (start)
        *start = 0;
    if (!start || !list_addresses(batch))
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

size_t gather_plain_sets(PyObject *rows, block *offsets, block *elements) {
    gathering batch = {.rows = rows, .threads = 1};
    bool taken = take_plain_rows(&batch);
    *offsets = batch.offsets;
    *elements = batch.elements;
    return taken ? batch.count : 0;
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
