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

FUNCTION(search) {
    const ssk_sketches *base, *queries;
    ssk_measure measure;
    Py_buffer hits;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&O&w*", to_sketches, &base, to_sketches, &queries,
                          to_measure, &measure, &hits))
        return NULL;
    return release_hits(&hits, RUN(call, ssk_search(call.context, base, queries, measure,
                                                    top_of(&hits, queries), hits.buf)));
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

FUNCTION(rerank) {
    const ssk_sketches *base, *queries;
    const ssk_rows *rows, *query_rows;
    uint64_t first;
    ssk_measure measure;
    Py_buffer hits;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&O&O&w*", to_sketches, &base, to_rows, &rows,
                          to_uint64, &first, to_sketches, &queries, to_rows, &query_rows,
                          to_measure, &measure, &hits))
        return NULL;
    return release_hits(&hits,
                        RUN(call, ssk_rerank(call.context, base, rows, first, queries, query_rows,
                                             measure, top_of(&hits, queries), hits.buf, NULL)));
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
    ENTRY(rerank),   ENTRY(shortlist), ENTRY(sort_hits), {0},
};
