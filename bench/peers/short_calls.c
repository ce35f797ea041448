/* The loop that the Python package's calls are held against. */
#include <string.h>

#include "simsketch.h"

/* Sketches one row to `dim` outputs. On failure, `code` stays as it is. */
void sketch_repeatedly(const char *method, const char *isa, const float *row, size_t dim,
                       size_t calls, void *code);

void sketch_repeatedly(const char *method, const char *isa, const float *row, size_t dim,
                       size_t calls, void *code) {
    /* Making one reads the cgroup's files, which would be timed. */
    static ssk_context *context;
    ssk_options options = {.struct_size = sizeof options, .method = method, .size = dim};
    ssk_rows rows = ssk_dense_rows(row, 1, dim);
    ssk_sketcher *sketcher = NULL;
    ssk_sketches *sketches = NULL;
    bool failed = (!context && !(context = ssk_context_create())) || ssk_set_isa(context, isa) ||
                  ssk_sketcher_create(context, &options, &sketcher) ||
                  ssk_sketches_create(context, sketcher, &sketches);
    for (size_t i = 0; i < calls && !failed; i++) {
        ssk_sketches_clear(sketches);
        failed = ssk_sketch(context, sketcher, &rows, sketches);
    }
    if (!failed && calls)
        memcpy(code, ssk_codes(sketches), ssk_code_bytes(sketches));
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
}
