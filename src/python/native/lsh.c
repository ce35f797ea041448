/* The LSH index. */
#include "native.h"

#define CAPSULE "simsketch.index"

static int to_bands(PyObject *object, void *found) {
    ssk_lsh_options *bands = found;
    *bands = (ssk_lsh_options)SSK_LSH_OPTIONS_INIT;
    return PyArg_ParseTuple(object, "ddO&O&O&z", &bands->threshold, &bands->recall, to_uint64,
                            &bands->rows, to_uint64, &bands->tables, to_uint64, &bands->probes,
                            &bands->measure);
}

typedef struct {
    const ssk_index *index;
    size_t rows;
} held_index;

static int to_index(PyObject *object, void *found) {
    const ssk_index *index = PyCapsule_GetPointer(object, CAPSULE);
    const ssk_sketches *sketches;
    if (!index || !to_sketches(PyCapsule_GetContext(object), &sketches))
        return 0;
    *(held_index *)found = (held_index){index, ssk_count(sketches)};
    return 1;
}

static void free_index(PyObject *capsule) {
    ssk_index_free(PyCapsule_GetPointer(capsule, CAPSULE));
    Py_DECREF((PyObject *)PyCapsule_GetContext(capsule));
}

FUNCTION(tune) {
    const ssk_sketches *sketches;
    ssk_lsh_options bands;
    call call;
    return PyArg_ParseTuple(arguments, "O&O&", to_sketches, &sketches, to_bands, &bands) &&
                   RUN(call, ssk_lsh_tune(call.context, sketches, &bands))
               ? Py_BuildValue("ddKKKz", bands.threshold, bands.recall, bands.rows, bands.tables,
                               bands.probes, bands.measure)
               : NULL;
}

static PyObject *chance_by(PyObject *arguments, double (*chance)(const ssk_sketches *,
                                                                 const ssk_lsh_options *, double)) {
    const ssk_sketches *sketches;
    ssk_lsh_options bands;
    double similarity;
    return PyArg_ParseTuple(arguments, "O&O&d", to_sketches, &sketches, to_bands, &bands,
                            &similarity)
               ? PyFloat_FromDouble(chance(sketches, &bands, similarity))
               : NULL;
}

FUNCTION(chance) {
    return chance_by(arguments, ssk_lsh_chance);
}

FUNCTION(estimate_chance) {
    return chance_by(arguments, ssk_estimate_chance);
}

FUNCTION(review_threshold) {
    const ssk_sketches *sketches;
    ssk_lsh_options bands;
    double pairs;
    if (!PyArg_ParseTuple(arguments, "O&O&d", to_sketches, &sketches, to_bands, &bands, &pairs))
        return NULL;
    ssk_concern concern = ssk_review_threshold(sketches, &bands, pairs);
    return wrap_concern(&concern);
}

FUNCTION(band_keys) {
    const ssk_sketches *sketches;
    ssk_lsh_options bands;
    block keys = {0};
    call call;
    return hand_over(
        &keys, PyArg_ParseTuple(arguments, "O&O&", to_sketches, &sketches, to_bands, &bands) &&
                   allocate_block(&keys, bands.tables, ssk_count(sketches) * sizeof(uint64_t)) &&
                   RUN(call, ssk_band_keys(call.context, sketches, &bands, (void *)keys.data)));
}

FUNCTION(create_index) {
    const ssk_sketches *sketches;
    ssk_lsh_options bands;
    ssk_index *index = NULL;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_sketches, &sketches, to_bands, &bands) ||
        !RUN(call, ssk_index_create(call.context, sketches, &bands, &index)))
        return NULL;
    PyObject *capsule = PyCapsule_New(index, CAPSULE, free_index);
    if (capsule)
        PyCapsule_SetContext(capsule, Py_NewRef(PyTuple_GetItem(arguments, 0)));
    else
        ssk_index_free(index);
    return capsule;
}

FUNCTION(review_index) {
    held_index held;
    if (!PyArg_ParseTuple(arguments, "O&", to_index, &held))
        return NULL;
    ssk_concern concern = ssk_review_index(held.index);
    return wrap_concern(&concern);
}

FUNCTION(needed_rows) {
    held_index held;
    if (!PyArg_ParseTuple(arguments, "O&", to_index, &held))
        return NULL;
    size_t count = held.rows;
    block found = {0};
    bool *needed = allocate_block(&found, count, sizeof *needed);
    for (size_t row = 0; needed && row < count; row++)
        needed[row] = ssk_index_needs_row(held.index, row);
    return hand_over(&found, needed != NULL);
}

static bool keep_hit(void *hits, const ssk_hit *hit) {
    return append_to_block(hits, hit, sizeof *hit);
}

FUNCTION(index_query) {
    held_index held;
    const ssk_sketches *queries;
    const ssk_rows *rows, *query_rows;
    block hits = {0};
    call call;
    return hand_over(&hits,
                     PyArg_ParseTuple(arguments, "O&O&O&O&", to_index, &held, to_rows_or_null,
                                      &rows, to_sketches, &queries, to_rows_or_null, &query_rows) &&
                         RUN(call, ssk_index_query(call.context, held.index, rows, queries,
                                                   query_rows, keep_hit, &hits, NULL)));
}

FUNCTION(index_pairs) {
    held_index held;
    const ssk_rows *rows;
    block hits = {0};
    call call;
    return hand_over(
        &hits,
        PyArg_ParseTuple(arguments, "O&O&", to_index, &held, to_rows_or_null, &rows) &&
            RUN(call, ssk_index_pairs(call.context, held.index, rows, keep_hit, &hits, NULL)));
}

/* The members, and the concern about their groups. */
FUNCTION(index_members) {
    held_index held;
    const ssk_rows *rows;
    Py_buffer digests;
    int greedy;
    if (!PyArg_ParseTuple(arguments, "O&O&z*p", to_index, &held, to_rows_or_null, &rows, &digests,
                          &greedy))
        return NULL;
    ssk_group_options options = SSK_GROUP_OPTIONS_INIT;
    options.greedy = (uint64_t)greedy;
    options.digests = digests.buf;
    ssk_concern concern = {0};
    block members = {0};
    call call;
    bool found = (!digests.buf || check_buffer(&digests, held.rows, sizeof(uint64_t))) &&
                 allocate_block(&members, held.rows, sizeof(ssk_member)) &&
                 RUN(call, ssk_index_members(call.context, held.index, rows, &options,
                                             (void *)members.data, &concern));
    PyBuffer_Release(&digests);
    return hand_over_with_concern(&members, found, &concern);
}

PyMethodDef lsh_functions[] = {
    ENTRY(tune),        ENTRY(chance),       ENTRY(estimate_chance), ENTRY(review_threshold),
    ENTRY(band_keys),   ENTRY(create_index), ENTRY(review_index),    ENTRY(needed_rows),
    ENTRY(index_query), ENTRY(index_pairs),  ENTRY(index_members),   {0},
};
