/* NumPy takes any tensor through DLPack, except one of bfloat16. So that is offered to it as 16-bit
 * integers. */
#include "native.h"

/* The start of DLPack's DLTensor, and what stands before it in a capsule from version 1 on. */
typedef struct {
    void *data;
    int32_t device_type, device_id, axes;
    uint8_t type_code, type_bits;
} tensor_start;

typedef struct {
    uint32_t major, minor;
    void *manager, *deleter;
    uint64_t flags;
    tensor_start tensor;
} versioned_tensor;

enum { UNSIGNED_CODE = 1, BFLOAT_CODE = 4 };

/* The capsule's description belongs to whoever asked for it. Returns whether it was changed. */
FUNCTION(relabel_bfloat16) {
    PyObject *capsule;
    if (!PyArg_ParseTuple(arguments, "O", &capsule))
        return NULL;
    tensor_start *tensor = NULL;
    if (PyCapsule_IsValid(capsule, "dltensor")) {
        tensor = PyCapsule_GetPointer(capsule, "dltensor");
    } else if (PyCapsule_IsValid(capsule, "dltensor_versioned")) {
        versioned_tensor *versioned = PyCapsule_GetPointer(capsule, "dltensor_versioned");
        tensor = versioned->major == 1 ? &versioned->tensor : NULL;
    }
    bool is_bfloat16 = tensor && tensor->type_code == BFLOAT_CODE && tensor->type_bits == 16;
    if (is_bfloat16)
        tensor->type_code = UNSIGNED_CODE;
    return PyBool_FromLong(is_bfloat16);
}

PyMethodDef dlpack_functions[] = {ENTRY(relabel_bfloat16), {0}};
