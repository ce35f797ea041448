/* Hashes Python lists of token strings, as the peers' own bindings do, so that both sides start
 * from the same objects. These functions are in CPython's stable ABI, so no Python headers are
 * needed. */
#include <stdint.h>
#include <sys/types.h>

#include "base/hash.h"

typedef struct python_object python_object;
ssize_t PyList_Size(python_object *list);
python_object *PyList_GetItem(python_object *list, ssize_t index);
const char *PyUnicode_AsUTF8AndSize(python_object *text, ssize_t *size);

/* On bad input it stops early, with Python's exception set. */
void hash_token_lists(python_object *lists, ssize_t first, ssize_t count, uint64_t *offsets,
                      uint64_t *hashes);

void hash_token_lists(python_object *lists, ssize_t first, ssize_t count, uint64_t *offsets,
                      uint64_t *hashes) {
    enum { AHEAD = 24 };
    uint64_t used = offsets[0] = 0;
    for (ssize_t row = 0; row < count; offsets[++row] = used) {
        python_object *tokens = PyList_GetItem(lists, first + row);
        for (ssize_t i = 0, length = tokens ? PyList_Size(tokens) : 0, size; i < length; i++) {
            /* The strings are scattered over the heap, and waiting for them is most of the cost. */
            if (i + AHEAD < length) {
                const char *later = (const char *)PyList_GetItem(tokens, i + AHEAD);
                __builtin_prefetch(later);
                __builtin_prefetch(later + 63);
            }
            const char *text = PyUnicode_AsUTF8AndSize(PyList_GetItem(tokens, i), &size);
            if (!text)
                return;
            hashes[used++] = XXH3_64bits(text, (size_t)size);
        }
    }
}
