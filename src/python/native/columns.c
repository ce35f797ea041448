/* The names of columns, each ended by a zero byte. */
#include "native.h"

static int to_names(PyObject *object, void *found) {
    const char *bytes = PyBytes_AsString(object);
    *(ssk_text *)found = (ssk_text){bytes, bytes ? (size_t)PyBytes_Size(object) : 0};
    return bytes != NULL;
}

FUNCTION(name_columns) {
    ssk_sketches *sketches;
    ssk_text names;
    call call;
    return none_if(PyArg_ParseTuple(arguments, "O&O&", to_sketches, &sketches, to_names, &names) &&
                   RUN(call, ssk_name_columns(call.context, sketches, names)));
}

FUNCTION(match_columns) {
    ssk_text wanted, given;
    uint64_t count;
    block places = {0};
    call call;
    return hand_over(&places, PyArg_ParseTuple(arguments, "O&O&O&", to_names, &wanted, to_names,
                                               &given, to_uint64, &count) &&
                                  allocate_block(&places, count, sizeof(uint64_t)) &&
                                  RUN(call, ssk_match_columns(call.context, wanted, given, count,
                                                              (void *)places.data)));
}

PyMethodDef columns_functions[] = {ENTRY(name_columns), ENTRY(match_columns), {0}};
