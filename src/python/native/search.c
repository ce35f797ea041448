/* Estimates, exact values and top-k search. */
#include "native.h"

static ssk_status estimate_each(ssk_context *context, const ssk_sketches *a, const ssk_sketches *b,
                                ssk_measure measure, const uint64_t *pairs, size_t count,
                                double *values) {
    for (size_t i = 0; i < count; i++)
        TRY(ssk_estimate(context, a, pairs[2 * i], b, pairs[2 * i + 1], measure, &values[i]));
    return SSK_OK;
}

FUNCTION(estimate) {
    const ssk_sketches *a, *b;
    ssk_measure measure;
    Py_buffer pairs;
    if (!PyArg_ParseTuple(arguments, "O&O&O&y*", to_sketches, &a, to_sketches, &b, to_measure,
                          &measure, &pairs))
        return NULL;
    size_t count = (size_t)pairs.len / (2 * sizeof(uint64_t));
    block found = {0};
    double *values = allocate_block(&found, count, sizeof *values);
    call call;
    bool succeeded =
        values && RUN(call, estimate_each(call.context, a, b, measure, pairs.buf, count, values));
    PyBuffer_Release(&pairs);
    return hand_over(&found, succeeded);
}

FUNCTION(hamming) {
    Py_buffer a, b;
    uint64_t bytes;
    if (!PyArg_ParseTuple(arguments, "y*y*O&", &a, &b, to_uint64, &bytes))
        return NULL;
    size_t pairs = bytes ? (size_t)(a.len < b.len ? a.len : b.len) / bytes : 0;
    block found = {0};
    uint64_t *distances = allocate_block(&found, pairs, sizeof *distances);
    call call;
    bool succeeded =
        distances && RUN(call, ssk_hamming(call.context, a.buf, b.buf, bytes, pairs, distances));
    PyBuffer_Release(&a);
    PyBuffer_Release(&b);
    return hand_over(&found, succeeded);
}

static size_t hit_count(const Py_buffer *hits) {
    return (size_t)hits->len / sizeof(ssk_hit);
}

/* The hits have a row for each query, and so tell how many are wanted. */
static size_t top_of(const Py_buffer *hits, const ssk_sketches *queries) {
    return ssk_count(queries) ? hit_count(hits) / ssk_count(queries) : 0;
}

static PyObject *release_hits(Py_buffer *hits, bool succeeded) {
    PyBuffer_Release(hits);
    return none_if(succeeded);
}

/* From None, or from an array of flags or of 64-bit row numbers. */
static bool take_filter(PyObject *allowed, const ssk_sketches *base, Py_buffer *held,
                        ssk_search_options *options) {
    static const uint64_t no_rows[1];
    if (allowed == Py_None)
        return true;
    if (PyObject_GetBuffer(allowed, held, PyBUF_C_CONTIGUOUS) != 0)
        return false;
    if (held->itemsize == sizeof(bool)) {
        options->allowed = held->buf;
        return check_buffer(held, ssk_count(base), sizeof(bool));
    }
    options->allowed_count = (size_t)held->len / sizeof(uint64_t);
    options->allowed_rows = held->len ? held->buf : no_rows;
    return check_buffer(held, options->allowed_count, sizeof(uint64_t));
}

/* The last three arguments are for reranking a part of the rows. */
FUNCTION(search) {
    const ssk_sketches *base, *queries;
    ssk_search_options options = SSK_SEARCH_OPTIONS_INIT;
    PyObject *allowed;
    Py_buffer hits, held = {0};
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&sOw*|O&O&O&", to_sketches, &base, to_sketches, &queries,
                          &options.measure, &allowed, &hits, to_rows, &options.rows, to_uint64,
                          &options.first_row, to_rows, &options.query_rows))
        return NULL;
    options.top = top_of(&hits, queries);
    bool succeeded = take_filter(allowed, base, &held, &options) &&
                     RUN(call, ssk_search_with(call.context, base, queries, &options, hits.buf));
    PyBuffer_Release(&held);
    return release_hits(&hits, succeeded);
}

FUNCTION(prepare) {
    PyObject *owner;
    const ssk_sketches *sketches;
    ssk_sketches *prepared = NULL;
    call call;
    if (!PyArg_ParseTuple(arguments, "O", &owner) || !to_sketches(owner, &sketches))
        return NULL;
    bool succeeded = RUN(call, ssk_prepare(call.context, sketches, &prepared));
    return wrap_sketches(prepared, owner, succeeded);
}

FUNCTION(rescore) {
    const ssk_rows *rows, *queries;
    uint64_t first;
    ssk_measure measure;
    Py_buffer hits;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&w*", to_rows, &rows, to_uint64, &first, to_rows,
                          &queries, to_measure, &measure, &hits))
        return NULL;
    return release_hits(&hits, RUN(call, ssk_rescore(call.context, rows, first, queries, measure,
                                                     hits.buf, hit_count(&hits))));
}

FUNCTION(shortlist) {
    const ssk_sketches *base;
    ssk_measure measure;
    uint64_t top;
    return PyArg_ParseTuple(arguments, "O&O&O&", to_sketches, &base, to_measure, &measure,
                            to_uint64, &top)
               ? PyLong_FromSize_t(ssk_shortlist(base, measure, top))
               : NULL;
}

FUNCTION(sort_hits) {
    ssk_measure measure;
    Py_buffer hits;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&w*", to_measure, &measure, &hits))
        return NULL;
    return release_hits(&hits,
                        RUN(call, (ssk_sort_hits(hits.buf, hit_count(&hits), measure), SSK_OK)));
}

PyMethodDef search_functions[] = {
    ENTRY(estimate), ENTRY(hamming),   ENTRY(search),    ENTRY(rescore),
    ENTRY(prepare),  ENTRY(shortlist), ENTRY(sort_hits), {0},
};
