/* Bytes that Python sees through the buffer protocol. */
#include "native.h"

typedef struct {
    PyObject head;
    PyObject *owner; /* NULL if the bytes are this object's own */
    void *data;
    size_t bytes;
    bool writable;
} memory;

static PyTypeObject *memory_type;

static int get_buffer(PyObject *object, Py_buffer *buffer, int flags) {
    static uint64_t nothing;
    memory *held = (memory *)object;
    return PyBuffer_FillInfo(buffer, object, held->data ? held->data : &nothing,
                             (Py_ssize_t)held->bytes, !held->writable, flags);
}

static void free_memory(PyObject *object) {
    memory *held = (memory *)object;
    if (held->owner)
        Py_DECREF(held->owner);
    else
        free(held->data);
    PyObject_Free(object);
    Py_DECREF((PyObject *)memory_type);
}

bool prepare_memory_type(void) {
    static PyType_Slot slots[] = {
        {Py_bf_getbuffer, __extension__(void *) get_buffer},
        {Py_tp_dealloc, __extension__(void *) free_memory},
        {0},
    };
    static PyType_Spec spec = {"simsketch._native.Memory", sizeof(memory), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    memory_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return memory_type != NULL;
}

PyObject *view_of(PyObject *owner, const void *data, size_t bytes, bool writable) {
    memory *made = (memory *)PyType_GenericAlloc(memory_type, 0);
    if (made) {
        made->owner = Py_XNewRef(owner);
        made->data = (void *)data;
        made->bytes = bytes;
        made->writable = writable;
    }
    return (PyObject *)made;
}

PyObject *hand_over(block *given, bool succeeded) {
    PyObject *owner = succeeded ? view_of(NULL, given->data, given->size, true) : NULL;
    if (!owner)
        free(given->data);
    *given = (block){0};
    return owner;
}

void *extend_block(block *block, size_t count, size_t size) {
    size_t bytes, needed;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        __builtin_add_overflow(block->size, bytes, &needed) || needed > PY_SSIZE_T_MAX / 2)
        return NULL;
    if (needed > block->capacity || !block->data) {
        size_t capacity = needed < 2 * block->capacity ? 2 * block->capacity : needed + 1;
        char *data = realloc(block->data, capacity);
        if (!data)
            return NULL;
        block->data = data;
        block->capacity = capacity;
    }
    block->size = needed;
    return block->data + needed - bytes;
}

bool append_to_block(block *block, const void *data, size_t bytes) {
    void *end = extend_block(block, bytes, 1);
    if (end && bytes)
        memcpy(end, data, bytes);
    return end != NULL;
}

void *allocate_block(block *block, size_t count, size_t size) {
    void *end = extend_block(block, count, size);
    if (!end)
        PyErr_NoMemory();
    return end;
}

bool check_buffer(const Py_buffer *buffer, size_t count, size_t size) {
    size_t alignment = size < sizeof(uint64_t) ? size : sizeof(uint64_t);
    if (count <= (size_t)buffer->len / size && (!count || (uintptr_t)buffer->buf % alignment == 0))
        return true;
    PyErr_Format(PyExc_ValueError, "an array is misaligned, or has fewer than %zu items", count);
    return false;
}
