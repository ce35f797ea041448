/* simsketch._native: the module, and what it tells of the library. */
#include <stdio.h>

#include "native.h"

int to_uint64(PyObject *object, void *number) {
    PyObject *integer = PyNumber_Index(object);
    if (!integer)
        return 0;
    *(uint64_t *)number = PyLong_AsUnsignedLongLong(integer);
    Py_DECREF(integer);
    if (!PyErr_Occurred())
        return 1;
    PyErr_Clear();
    PyErr_Format(PyExc_ValueError, "%R is not from 0 to 2**64 - 1", object);
    return 0;
}

int to_measure(PyObject *object, void *found) {
    for (ssk_measure measure = 0; PyUnicode_Check(object) && ssk_measure_name(measure); measure++)
        if (PyUnicode_CompareWithASCIIString(object, ssk_measure_name(measure)) == 0) {
            *(ssk_measure *)found = measure;
            return 1;
        }
    char names[256] = "";
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        snprintf(names + strlen(names), sizeof names - strlen(names), " %s",
                 ssk_measure_name(measure));
    PyErr_Format(PyExc_ValueError, "unknown measure %R; there are:%s", object, names);
    return 0;
}

FUNCTION(method_name) {
    uint64_t index;
    return PyArg_ParseTuple(arguments, "O&", to_uint64, &index)
               ? Py_BuildValue("z", ssk_method_name(index))
               : NULL;
}

FUNCTION(method_traits) {
    const char *method;
    uint64_t traits = 0;
    call call;
    return PyArg_ParseTuple(arguments, "s", &method) &&
                   RUN(call, ssk_method_traits(call.context, method, &traits))
               ? PyLong_FromUnsignedLongLong(traits)
               : NULL;
}

FUNCTION(jl_size) {
    uint64_t points;
    double epsilon;
    return PyArg_ParseTuple(arguments, "O&d", to_uint64, &points, &epsilon)
               ? PyLong_FromUnsignedLongLong(ssk_jl_size(points, epsilon))
               : NULL;
}

static bool add_constants(PyObject *module) {
#define CONSTANT(name) \
    { #name, SSK_##name }
    static const struct {
        const char *name;
        long value;
    } constants[] = {
        CONSTANT(WORDS),
        CONSTANT(CHARACTERS),
        CONSTANT(NORMALIZED),
        CONSTANT(GIVEN_SETS),
        CONSTANT(GIVEN_BITS),
        CONSTANT(GIVEN_HASHES),
        CONSTANT(TAKES_BITS),
        CONSTANT(NEEDS_REFERENCE),
        CONSTANT(NEEDS_DIM),
        CONSTANT(SIZE_IS_DIM),
        CONSTANT(TAKES_CENTRE),
        CONSTANT(TAKES_WEIGHTS),
        CONSTANT(BITS),
        CONSTANT(HASHES),
        CONSTANT(COUNTED),
        CONSTANT(COMPARE_VALUES),
        CONSTANT(READ_AS_SETS),
        CONSTANT(READ_AS_PACKED_BITS),
        CONSTANT(READ_AS_HASHES),
        CONSTANT(READ_ANOTHER_WAY),
        CONSTANT(READ_AS_FLAGS),
        CONSTANT(GIVE_ROW_BITS),
        CONSTANT(GIVE_ENTRY_BITS),
        CONSTANT(COUNT_REPEATS),
        CONSTANT(CENTRE_ROWS),
        CONSTANT(GIVE_ROWS),
        CONSTANT(USE_JACCARD),
        CONSTANT(AVOID_ROUNDING),
        CONSTANT(GROUP_GREEDILY),
        CONSTANT(REFIT_CENTRE),
        CONSTANT(SPLIT_CLUSTERS),
        CONSTANT(READ_AS_HALF_FLOATS),
        {"WIDEST_RECORD", WIDEST_RECORD},
    };
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++)
        if (PyModule_AddIntConstant(module, constants[i].name, constants[i].value))
            return false;
    return PyModule_AddStringConstant(module, "VERSION", ssk_version()) == 0;
}

PyMODINIT_FUNC PyInit__native(void);

PyMODINIT_FUNC PyInit__native(void) {
    static PyMethodDef functions[] = {
        ENTRY(method_name), ENTRY(method_traits), ENTRY(jl_size), {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "simsketch._native",
                                     .m_size = -1, .m_methods = functions};
    PyMethodDef *const tables[] = {
        analysis_functions, call_functions,     columns_functions,  review_functions,
        lsh_functions,      rows_functions,     search_functions,   sets_functions,
        shortcut_functions, sketcher_functions, sketches_functions, store_functions,
        texts_functions,    dlpack_functions,   pieces_functions,
    };
    PyObject *module = PyModule_Create(&definition);
    bool ready = module && prepare_memory_type() && add_constants(module);
    for (size_t i = 0; ready && i < sizeof tables / sizeof *tables; i++)
        ready = PyModule_AddFunctions(module, tables[i]) == 0;
    if (!ready)
        Py_CLEAR(module);
    return module;
}
