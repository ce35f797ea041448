/* The parser of a choice of ISAs. The name that it gives a choice must be that choice again. */
#include <stdlib.h>
#include <string.h>

#include "simsketch.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ssk_context *context;
    char *text = strndup((const char *)data, size);
    if (!text || (!context && !(context = ssk_context_create())))
        abort();
    if (ssk_set_isa(context, text) == SSK_OK) {
        const char *name = ssk_isa(context);
        if (ssk_set_isa(context, name) != SSK_OK || ssk_isa(context) != name)
            abort();
    }
    free(text);
    return 0;
}
