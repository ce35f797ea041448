/* The library's reviews, and its check that rows are those that were sketched. */
#include "native.h"

PyObject *wrap_concern(const ssk_concern *concern) {
    return concern->verdict
               ? Py_BuildValue("Ois", concern->verdict == SSK_MEANINGLESS ? Py_True : Py_False,
                               concern->remedy, concern->finding)
               : Py_NewRef(Py_None);
}

PyObject *hand_over_with_concern(block *block, bool succeeded, const ssk_concern *concern) {
    PyObject *memory = hand_over(block, succeeded);
    return memory ? Py_BuildValue("NN", memory, wrap_concern(concern)) : NULL;
}

FUNCTION(review_rows) {
    ssk_options options;
    const ssk_rows *rows;
    int finds_pairs;
    if (!PyArg_ParseTuple(arguments, "O&O&p", to_options, &options, to_rows, &rows, &finds_pairs))
        return NULL;
    ssk_concern concern = ssk_review_rows(&options, rows, finds_pairs ? SSK_FINDS_PAIRS : 0);
    return wrap_concern(&concern);
}

FUNCTION(review_precision) {
    const char *precision, *method;
    const ssk_rows *rows;
    ssk_concern concern = {0};
    call call;
    bool is_reviewed =
        PyArg_ParseTuple(arguments, "ssO&", &precision, &method, to_rows_or_null, &rows) &&
        RUN_AT(call, precision,
               (concern = ssk_review_precision(call.context, method, rows), SSK_OK));
    return is_reviewed ? wrap_concern(&concern) : NULL;
}

/* Of queries, only the empty buckets matter. */
FUNCTION(review_sketches) {
    const ssk_sketches *sketches;
    int are_queries;
    if (!PyArg_ParseTuple(arguments, "O&p", to_sketches, &sketches, &are_queries))
        return NULL;
    if (are_queries && !ssk_starved_rows(sketches))
        return none_if(true);
    ssk_concern concern =
        ssk_review_sketches(sketches, ssk_count(sketches), ssk_starved_rows(sketches));
    return wrap_concern(&concern);
}

FUNCTION(review_search) {
    const ssk_sketches *base;
    const ssk_rows *queries;
    ssk_measure measure;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", to_sketches, &base, to_rows_or_null, &queries,
                          to_measure, &measure))
        return NULL;
    ssk_concern concern = ssk_review_search(base, queries, measure);
    return wrap_concern(&concern);
}

FUNCTION(review_recall) {
    const ssk_sketcher *sketcher;
    const ssk_rows *sample;
    uint64_t rows;
    ssk_concern concern;
    call call;
    return PyArg_ParseTuple(arguments, "O&O&O&", to_sketcher, &sketcher, to_rows, &sample,
                            to_uint64, &rows) &&
                   RUN(call, ssk_review_recall(call.context, sketcher, sample, rows, &concern))
               ? wrap_concern(&concern)
               : NULL;
}

/* Of the first of some texts. */
FUNCTION(review_document) {
    Py_buffer texts;
    int is_surely_text;
    if (!PyArg_ParseTuple(arguments, "y*p", &texts, &is_surely_text))
        return NULL;
    ssk_concern concern = {0};
    if ((size_t)texts.len >= sizeof(ssk_text))
        concern = ssk_review_document(*(ssk_text *)texts.buf, is_surely_text ? SSK_SURELY_TEXT : 0);
    PyBuffer_Release(&texts);
    return wrap_concern(&concern);
}

static int to_sketcher_or_null(PyObject *object, void *found) {
    *(void **)found = NULL;
    return object == Py_None || to_sketcher(object, found);
}

FUNCTION(check_sketched) {
    const ssk_sketcher *sketcher;
    const ssk_sketches *sketches;
    const ssk_rows *rows;
    Py_buffer used;
    ssk_measure measure;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&z*", to_sketcher_or_null, &sketcher, to_sketches,
                          &sketches, to_rows, &rows, to_measure, &measure, &used))
        return NULL;
    bool are_same =
        (!used.buf || check_buffer(&used, rows->count, sizeof(bool))) &&
        RUN(call, ssk_check_sketched(call.context, sketcher, sketches, rows, 0, used.buf, measure));
    PyBuffer_Release(&used);
    return none_if(are_same);
}

PyMethodDef review_functions[] = {
    ENTRY(review_rows),   ENTRY(review_precision), ENTRY(review_sketches), ENTRY(review_search),
    ENTRY(review_recall), ENTRY(review_document),  ENTRY(check_sketched),  {0},
};
