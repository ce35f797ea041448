/* Sketch files, and their bytes for pickles. */
#include "native.h"

static ssk_status write_file(ssk_context *context, const ssk_sketches *sketches, const char *path) {
    ssk_writer *writer;
    TRY(ssk_writer_create(context, path, &writer));
    ssk_status status = ssk_writer_append(context, writer, sketches);
    status = status ? status : ssk_writer_commit(context, writer);
    ssk_writer_free(writer);
    return status;
}

FUNCTION(save) {
    const ssk_sketches *sketches;
    const char *path;
    call call;
    return none_if(PyArg_ParseTuple(arguments, "O&y", to_sketches, &sketches, &path) &&
                   RUN(call, write_file(call.context, sketches, path)));
}

FUNCTION(map_file) {
    int descriptor;
    const char *name;
    ssk_sketches *mapped = NULL;
    call call;
    bool succeeded = PyArg_ParseTuple(arguments, "iy", &descriptor, &name) &&
                     RUN(call, ssk_open_descriptor(call.context, descriptor, name, &mapped));
    return wrap_sketches(mapped, NULL, succeeded);
}

FUNCTION(saved_bytes) {
    const ssk_sketches *sketches;
    return PyArg_ParseTuple(arguments, "O&", to_sketches, &sketches)
               ? PyLong_FromSize_t(ssk_saved_bytes(sketches))
               : NULL;
}

FUNCTION(to_bytes) {
    const ssk_sketches *sketches;
    if (!PyArg_ParseTuple(arguments, "O&", to_sketches, &sketches))
        return NULL;
    size_t size = ssk_saved_bytes(sketches);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    char *start = bytes ? PyBytes_AsString(bytes) : NULL;
    call call;
    if (bytes && !RUN(call, ssk_save(call.context, sketches, start, size)))
        Py_CLEAR(bytes);
    return bytes;
}

FUNCTION(from_bytes) {
    const char *bytes;
    Py_ssize_t size;
    ssk_sketches *loaded = NULL;
    call call;
    bool succeeded = PyArg_ParseTuple(arguments, "y#", &bytes, &size) &&
                     RUN(call, ssk_load(call.context, bytes, (size_t)size, &loaded));
    return wrap_sketches(loaded, NULL, succeeded);
}

PyMethodDef store_functions[] = {ENTRY(save),     ENTRY(map_file),   ENTRY(saved_bytes),
                                 ENTRY(to_bytes), ENTRY(from_bytes), {0}};
