/* What the files of the extension share. Of the library, it sees only simsketch.h.
 *
 * The library's objects travel as capsules, and never change once Python has handed them to a user.
 * A function that returns false or NULL has set an exception. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#include "simsketch.h"

extern PyMethodDef analysis_functions[], call_functions[], columns_functions[], dlpack_functions[],
    lsh_functions[], pieces_functions[], review_functions[], rows_functions[], search_functions[],
    sets_functions[], shortcut_functions[], sketcher_functions[], sketches_functions[],
    store_functions[], texts_functions[];

/* Begins a function of the module, and lists it. */
#define FUNCTION(name) static PyObject *name(PyObject *Py_UNUSED(module), PyObject *arguments)
#define ENTRY(name) \
    { #name, name, METH_VARARGS, NULL }

/* ---- Calls into the library ---- */

typedef struct {
    ssk_context *context;
    struct worker *worker;
    PyThreadState *thread;
    double next_look;   /* for signals */
    bool drops_context; /* rather than keeping it for the next call */
} call;

/* Between these two the GIL is released, and Ctrl-C stops the library. */
bool begin_call(call *call);
/* SSK_STOPPED without a signal's exception means that a visitor ran out of memory. */
bool end_call(call *call, ssk_status status);
#define RUN(call, expression) (begin_call(&(call)) && end_call(&(call), (expression)))

/* The same for an expression that depends on the precision. Other calls have float32. */
#define RUN_AT(call, precision, expression) \
    RUN(call, ssk_set_precision((call).context, precision) ? SSK_INVALID_ARGUMENT : (expression))

/* That the next call would have; 0 on failure. */
size_t current_threads(void);
/* Raises OSError if the sketches lie in a mapped file that has been written into. */
bool check_file(const ssk_sketches *sketches);

#define TRY(expression)                  \
    do {                                 \
        ssk_status tried = (expression); \
        if (tried)                       \
            return tried;                \
    } while (0)

static inline PyObject *none_if(bool succeeded) {
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

/* ---- Memory that NumPy can view ---- */

bool prepare_memory_type(void);

/* Grows without the GIL. */
typedef struct {
    char *data;
    size_t size, capacity;
} block;

/* NULL, with no exception, if memory is short. */
void *extend_block(block *block, size_t count, size_t size);
bool append_to_block(block *block, const void *data, size_t bytes);
/* The same for a new block, with the exception. */
void *allocate_block(block *block, size_t count, size_t size);
/* An object that owns the block; or, unless `succeeded`, NULL after freeing it. */
PyObject *hand_over(block *block, bool succeeded);
/* An object that keeps the owner of the bytes alive. */
PyObject *view_of(PyObject *owner, const void *data, size_t bytes, bool writable);
/* Fails unless the buffer holds at least `count` aligned items. */
bool check_buffer(const Py_buffer *buffer, size_t count, size_t size);

/* ---- Arguments, for the format "O&" ---- */

int to_uint64(PyObject *object, void *number);
int to_measure(PyObject *object, void *measure);
int to_sketcher(PyObject *object, void *sketcher);
int to_sketches(PyObject *object, void *sketches);
/* To a pointer, which is NULL for None. */
int to_rows_or_null(PyObject *object, void *rows);
int to_rows(PyObject *object, void *rows);
/* False, with no exception, unless the library can read the buffer where it lies. With one axis, it
 * is one row. */
bool describe_array(const Py_buffer *values, ssk_array *array, ssk_rows *rows);
/* From an Options of _options.py. */
int to_options(PyObject *object, void *options);

/* As hand_over does. `owner`, unless NULL, lives as long as the sketches. */
PyObject *wrap_sketches(ssk_sketches *sketches, PyObject *owner, bool succeeded);

/* None, or the tuple (refuses, remedy, finding). */
PyObject *wrap_concern(const ssk_concern *concern);
/* As hand_over does, into a tuple with that. */
PyObject *hand_over_with_concern(block *block, bool succeeded, const ssk_concern *concern);

/* ---- Sets and text ---- */

/* A row of more strings than this is no record of a table. */
enum { WIDEST_RECORD = 8 };

/* Into two new blocks, with their repeats: a batch of lists of strings, bytes and integers, up to
 * the first row that is anything else. Returns the number of rows. */
size_t gather_plain_sets(PyObject *rows, block *offsets, block *elements);
/* Into two new blocks, without the GIL. */
ssk_status copy_sets(const ssk_rows *sets, block *offsets, block *elements);
/* As hand_over does, into the tuple (count, offsets, elements). */
PyObject *hand_over_sets(block *offsets, block *elements, bool succeeded);
/* Appends an ssk_text for each row of an Arrow column, and returns what owns their bytes: None if
 * the column holds anything but strings. */
PyObject *list_arrow_texts(PyObject *column, block *texts);
