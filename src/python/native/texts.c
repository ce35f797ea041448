/* Documents: where their bytes are, and their sets. */
#include "native.h"

enum { BATCH_BYTES = 1 << 19, LARGEST_KEPT_BATCH = 16 << 20 };

static bool find_text(PyObject *document, size_t row, ssk_text *text) {
    Py_ssize_t length = 0;
    bool is_bytes = PyBytes_Check(document);
    if (!is_bytes && !PyUnicode_Check(document)) {
        PyErr_Format(PyExc_TypeError, "row %zu: %.60A is not a string", row, document);
        return false;
    }
    text->bytes =
        is_bytes ? PyBytes_AsString(document) : PyUnicode_AsUTF8AndSize(document, &length);
    text->length = (size_t)(is_bytes ? PyBytes_Size(document) : length);
    if (!text->bytes && PyErr_ExceptionMatches(PyExc_UnicodeError)) {
        PyErr_Clear();
        PyErr_Format(PyExc_ValueError,
                     "row %zu: the text has a lone surrogate, so it is not Unicode", row);
    }
    return text->bytes != NULL;
}

/* The addresses hold as long as the tuple does. */
FUNCTION(locate_texts) {
    PyObject *documents;
    if (!PyArg_ParseTuple(arguments, "O!", &PyTuple_Type, &documents))
        return NULL;
    size_t count = (size_t)PyTuple_Size(documents), row = 0;
    block found = {0};
    ssk_text *texts = allocate_block(&found, count, sizeof *texts);
    while (texts && row < count &&
           find_text(PyTuple_GetItem(documents, (Py_ssize_t)row), row, &texts[row]))
        row++;
    return hand_over(&found, texts && row == count);
}

FUNCTION(locate_arrow_texts) {
    PyObject *column;
    if (!PyArg_ParseTuple(arguments, "O", &column))
        return NULL;
    block found = {0};
    PyObject *owner = list_arrow_texts(column, &found);
    return Py_BuildValue("NN", hand_over(&found, owner != NULL), owner);
}

/* Of as many of the texts as suit one batch. */
static ssk_status find_sets(call *call, const ssk_text *texts, size_t most, uint64_t unit,
                            size_t width, block *offsets, block *elements, size_t *unspaced) {
    size_t count = 0, bytes = 0, threads = ssk_threads(call->context);
    while (count < most && (count < threads || bytes < BATCH_BYTES * threads))
        bytes += texts[count++].length + sizeof *texts;
    call->drops_context = bytes > LARGEST_KEPT_BATCH;
    ssk_rows sets;
    TRY(ssk_text_sets(call->context, texts, count, unit, width, &sets));
    for (size_t i = 0; i < count; i++)
        *unspaced += ssk_lacks_spaces(texts[i], unit, sets.offsets[i + 1] - sets.offsets[i]);
    return copy_sets(&sets, offsets, elements);
}

/* The sets, and how many of their texts have too few spaces for words. */
FUNCTION(text_sets) {
    Py_buffer texts;
    uint64_t unit, width;
    if (!PyArg_ParseTuple(arguments, "y*O&O&", &texts, to_uint64, &unit, to_uint64, &width))
        return NULL;
    block offsets = {0}, elements = {0};
    size_t unspaced = 0;
    call call;
    bool found = RUN(call, find_sets(&call, texts.buf, (size_t)texts.len / sizeof(ssk_text), unit,
                                     width, &offsets, &elements, &unspaced));
    PyBuffer_Release(&texts);
    return Py_BuildValue("Nn", hand_over_sets(&offsets, &elements, found), (Py_ssize_t)unspaced);
}

/* A hash of each whole text. */
FUNCTION(hash_texts) {
    Py_buffer texts;
    if (!PyArg_ParseTuple(arguments, "y*", &texts))
        return NULL;
    size_t count = (size_t)texts.len / sizeof(ssk_text);
    block found = {0};
    uint64_t *hashes = allocate_block(&found, count, sizeof *hashes);
    if (hashes)
        ssk_tokens(texts.buf, count, hashes);
    PyBuffer_Release(&texts);
    return hand_over(&found, hashes != NULL);
}

PyMethodDef texts_functions[] = {
    ENTRY(hash_texts), ENTRY(locate_texts), ENTRY(locate_arrow_texts), ENTRY(text_sets), {0}};
