#include "program/sketching.h"

#include "sketch/method.h"

enum { REFERENCE_SAMPLE_ROWS = 256 };

ssk_options options_for(const char *method, uint64_t size, uint64_t seed) {
    return (ssk_options){
        .struct_size = sizeof(ssk_options), .method = method, .size = size, .seed = seed};
}

sketching begin_sketching(const ssk_options *given, const ssk_rows *sample) {
    ssk_options options = *given;
    pool pool = {0};
    const method *method;
    must(ssk_settle_options(context, &options, &method));
    if (method->traits & TAKES_REFERENCE && !options.reference) {
        ssk_rows first = slice_rows(sample, 0, min_size(sample->count, REFERENCE_SAMPLE_ROWS));
        float *reference = take(&pool, options.dim, sizeof *reference);
        first.dim = options.dim;
        must(ssk_principal_direction(context, &first, reference));
        options.reference = reference;
    }
    sketching made;
    must(ssk_sketcher_create(context, &options, &made.sketcher));
    must(ssk_sketches_create(context, made.sketcher, &made.sketches));
    ssk_release(&pool);
    return made;
}

sketching sketch_once(ssk_options options, const ssk_rows *rows) {
    options.dim = options.dim ? options.dim : rows->dim;
    sketching made = begin_sketching(&options, rows);
    must(ssk_sketch(context, made.sketcher, rows, made.sketches));
    return made;
}

void end_sketching(sketching *ending) {
    ssk_sketches_free(ending->sketches);
    ssk_sketcher_free(ending->sketcher);
    *ending = (sketching){0};
}

void warn_if_starved(const char *method, size_t starved_rows, size_t rows) {
    if (starved_rows)
        tell("warning: in %zu of %zu rows, over 1%% of the buckets of %s got no input, so angles "
             "will read too small; srp-rademacher is unbiased on such data",
             starved_rows, rows, method);
}
