/* Python's collections of integers and strings, as sets. */
#include "native.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Strings lie all over the heap, and waiting for them would be most of the cost. */
enum { PREFETCH_TOKENS = 64, PREFETCH_ROWS = 8, PREFETCH_ITEMS = 32 };
enum { LONGEST_INLINE_HASH = 16 };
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
__attribute__((noinline)) static bool plain_element(PyObject *token, uint64_t *element) {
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

typedef struct {
    PyObject *const *items;
    size_t count;
} item_run;

static item_run items_of(PyObject *list) {
    return (item_run){PySequence_Fast_ITEMS(list), (size_t)PyList_GET_SIZE(list)};
}

/* Goes through the tokens ahead of the hashing, and fetches them into the cache. */
typedef struct {
    item_run rows, tokens; /* those that it has yet to pass */
} scout;

/* A list is found through one miss of the cache, and its items through another. */
static void prefetch_rows(item_run rows) {
    if (rows.count <= 2 * PREFETCH_ROWS)
        return;
    __builtin_prefetch(rows.items[2 * PREFETCH_ROWS]);
    PyObject *later = rows.items[PREFETCH_ROWS];
    for (size_t item = 0;
         PyList_CheckExact(later) && item < items_of(later).count && item < PREFETCH_ITEMS;
         item += 8)
        __builtin_prefetch(items_of(later).items + item);
}

/* Passes up to `most` tokens of one row. It gives none once the lists have ended. */
static item_run scout_ahead(scout *scout, size_t most) {
    while (!scout->tokens.count && scout->rows.count && PyList_CheckExact(*scout->rows.items)) {
        prefetch_rows(scout->rows);
        scout->tokens = items_of(*scout->rows.items++);
        scout->rows.count--;
    }
    item_run run = {scout->tokens.items, most < scout->tokens.count ? most : scout->tokens.count};
    if (run.count)
        scout->tokens = (item_run){run.items + run.count, scout->tokens.count - run.count};
    return run;
}

/* Short ASCII strings are hashed here as ssk_token would, since a call costs as much as the hash.
 * Each turn fetches one later token, so that the waiting and the hashing overlap. */
__attribute__((flatten)) static bool hash_run(PyObject *const *tokens, item_run later,
                                              uint64_t *elements) {
    for (size_t i = 0; i < later.count; i++) {
        __builtin_prefetch((const char *)later.items[i] + sizeof(PyASCIIObject), 0, 2);
        const PyASCIIObject *header = (const PyASCIIObject *)tokens[i];
        /* Such a string's bytes follow its header, and are UTF-8 as they stand. */
        if (__builtin_expect(PyUnicode_CheckExact(tokens[i]) &&
                                 PyUnicode_IS_COMPACT_ASCII(tokens[i]) &&
                                 (size_t)header->length <= LONGEST_INLINE_HASH,
                             1))
            elements[i] = XXH3_64bits(header + 1, (size_t)header->length);
        else if (!plain_element(tokens[i], &elements[i]))
            return false;
    }
    return true;
}

static bool hash_row(item_run row, scout *scout, uint64_t *elements) {
    for (size_t done = 0; done < row.count;) {
        item_run later = scout_ahead(scout, row.count - done);
        if (!later.count)
            later = (item_run){row.items + done, row.count - done};
        if (!hash_run(row.items + done, later, elements + done))
            return false;
        done += later.count;
    }
    return true;
}

/* Ends before the first row that needs more care. */
static bool take_plain_rows(gathering *batch) {
    uint64_t *start = allocate_block(&batch->offsets, 1, sizeof *start);
    if (!start)
        return false;
    *start = 0;
    if (!next_row(batch))
        return true;
    item_run rows = items_of(batch->rows);
    scout scout = {.rows = {rows.items + batch->first, rows.count - batch->first}};
    for (size_t left = PREFETCH_TOKENS, passed = 1; left && passed; left -= passed)
        passed = scout_ahead(&scout, left).count;
    for (PyObject *row; (row = next_row(batch)) && PyList_CheckExact(row);) {
        item_run tokens = items_of(row);
        uint64_t *elements = allocate_block(&batch->elements, tokens.count, sizeof *elements);
        if (elements && !hash_row(tokens, &scout, elements)) {
            PyErr_Clear();
            batch->elements.size -= tokens.count * sizeof *elements;
            break;
        }
        if (!elements || !end_row(batch))
            return false;
    }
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

static ssk_status copy_counted(ssk_context *context, const ssk_rows *sets, block *offsets,
                               block *elements, block *counts) {
    TRY(copy_sets(sets, offsets, elements));
    uint64_t *ends = (void *)offsets->data;
    if (!extend_block(counts, ends[sets->count], sizeof(float)))
        return SSK_OUT_OF_MEMORY;
    TRY(ssk_count_repeats(context, ends, (void *)elements->data, sets->count,
                          (void *)counts->data));
    elements->size = ends[sets->count] * sizeof *ends;
    counts->size = ends[sets->count] * sizeof(float);
    return SSK_OK;
}

/* The counts, and the sets without their repeats. */
FUNCTION(count_repeats) {
    const ssk_rows *sets;
    block offsets = {0}, elements = {0}, counts = {0};
    call call;
    PyObject *values = hand_over(
        &counts, PyArg_ParseTuple(arguments, "O&", to_rows, &sets) &&
                     RUN(call, copy_counted(call.context, sets, &offsets, &elements, &counts)));
    return Py_BuildValue("NN", values, hand_over_sets(&offsets, &elements, values != NULL));
}

PyMethodDef sets_functions[] = {
    ENTRY(gather_sets), ENTRY(count_repeats), ENTRY(distinct_sets), {0}};
