#include "program/sketching.h"

enum { REFERENCE_SAMPLE_ROWS = 256 };

ssk_options options_for(const char *method, uint64_t size, uint64_t seed) {
    return (ssk_options){
        .struct_size = sizeof(ssk_options), .method = method, .size = size, .seed = seed};
}

bool method_has(const char *method, uint64_t traits) {
    uint64_t own;
    must(ssk_method_traits(context, method, &own));
    return own & traits;
}

bool is_available(const char *method) {
    ssk_options options = options_for(method, 1, 0);
    options.dim = 1;
    ssk_sketcher *sketcher;
    ssk_status status = ssk_sketcher_create(context, &options, &sketcher);
    ssk_sketcher_free(sketcher);
    return status != SSK_UNSUPPORTED;
}

ssk_sketches *slice_of(const ssk_sketches *sketches, size_t first, size_t count) {
    ssk_sketches *slice;
    must(ssk_slice(context, sketches, first, count, &slice));
    return slice;
}

void check_options(const ssk_options *options) {
    ssk_sketches *checked;
    must(ssk_sketches_from_options(context, options, &checked));
    ssk_sketches_free(checked);
}

sketching begin_sketching(const ssk_options *given, const ssk_rows *sample) {
    ssk_options options = *given;
    pool pool = {0};
    bool centres = method_has(options.method, SSK_TAKES_CENTRE);
    if ((centres || method_has(options.method, SSK_NEEDS_REFERENCE)) && !options.reference) {
        check_options(&options);
        ssk_rows rows = slice_rows(
            sample, 0, centres ? sample->count : min_size(sample->count, REFERENCE_SAMPLE_ROWS));
        float *reference = take(&pool, options.dim, sizeof *reference);
        rows.dim = options.dim;
        ssk_concern concern = {0};
        must(centres ? ssk_find_centre(context, &rows, reference, &concern)
                     : ssk_principal_direction(context, &rows, reference));
        if (concern.verdict)
            tell("warning: %s", concern.finding);
        options.reference = reference;
    }
    sketching made;
    must(ssk_sketcher_create(context, &options, &made.sketcher));
    must(ssk_sketches_create(context, made.sketcher, &made.sketches));
    ssk_release(&pool);
    return made;
}

void turn_to_queries(sketching *sketching) {
    ssk_sketches_free(sketching->sketches);
    must(ssk_queries_create(context, sketching->sketcher, &sketching->sketches));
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
