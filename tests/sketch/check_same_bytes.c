/* The second promise, through the public API: one sketch, whatever the ISA, the threads, the batch
 * or the form of the rows. `check_same_bytes short` leaves the long rows out, for emulators. */
#include "sketch/method.h"
#include "support.h"

typedef struct {
    size_t rows, dim, size;
    size_t nonzeros; /* in a row, roughly; with 0, most of its columns */
} shape;

static bool same_rows(const ssk_sketches *expected, size_t first, const ssk_sketches *actual) {
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s)) {
        size_t bytes = ssk_row_bytes(expected, s);
        if (bytes && memcmp((char *)expected->sections[s].data + first * bytes,
                            actual->sections[s].data, actual->count * bytes) != 0)
            return false;
    }
    return actual->count < expected->count || actual->starved_rows == expected->starved_rows;
}

static bool agrees_everywhere(ssk_options options, shape shape) {
    ssk_rows dense = rows_for(options.method,
                              random_rows(shape.rows, shape.dim,
                                          shape.nonzeros
                                              ? 1 - (double)shape.nonzeros / (double)shape.dim
                                              : 0.3)),
             sparse = sparse_copy(&dense);
    ssk_rows last = slice_rows(&dense, shape.rows - 1, 1);
    options = suited(options, &dense);
    must(ssk_set_isa(context, "scalar"));
    must(ssk_set_threads(context, 1));
    const ssk_sketches *expected = sketch(options, &dense);
    bool same = true;
    for (size_t isa = 0; ssk_isa_name(isa); isa++)
        for (size_t threads = 1; threads <= 3 && ssk_set_isa(context, ssk_isa_name(isa)) == SSK_OK;
             threads++) {
            if (isa < 2 && threads != 2 + isa)
                continue;
            must(ssk_set_threads(context, threads));
            if (same_rows(expected, 0, sketch(options, &dense)) &&
                same_rows(expected, 0, sketch(options, &sparse)) &&
                same_rows(expected, shape.rows - 1, sketch(options, &last)))
                continue;
            printf("# %s%s, %zu threads, %zu rows, dim %zu, size %zu\n", ssk_isa(context),
                   context->rounds ? " at int8" : "", threads, shape.rows, shape.dim, shape.size);
            same = false;
        }
    choose_random_isas();
    if (same_rows(expected, 0, sketch(options, &dense)))
        return same;
    printf("# %s\n", ssk_isa(context));
    return false;
}

int main(int argc, char **argv) {
    (void)argv;
    static const shape shapes[] = {
        {1, 1, 1, 0},        {3, 7, 63, 0},        {13, 63, 7, 0},     {5, 65, 333, 0},
        {26, 333, 65, 0},    {2, 4097, 8, 0},      {2, 9000, 70, 300}, {2, 300, 600, 0},
        {1700, 33, 20, 0},   {1, 131071, 65, 0},   {5, 131071, 7, 0},  {1, 900001, 3, 0},
        {1, 70001, 2100, 0}, {6, 300000, 16, 100}, {35, 700, 300, 40}, {41, 5000, 130, 0},
        {9, 70001, 2100, 0}, {19, 40000, 5, 0},    {1, 290001, 3, 0},  {1, 524289, 9, 0},
    };
    size_t shape_count = argc > 1 ? 7 : COUNT_OF(shapes);
    for (size_t m = 0; ssk_method_name(m); m++) {
        const method *method = ssk_find_method(ssk_method_name(m));
        if (has_trait(method, SSK_USES_FFTW_OR_LAPACK))
            continue;
        bool passed = true;
        for (size_t i = 0; i < shape_count; i++) {
            if (shapes[i].size > 1000 && !has_trait(method, SSK_TAKES_NONZEROS) &&
                !strstr(method->name, "rotated") && !strstr(method->name, "hadamard"))
                continue;
            begin_test();
            ssk_options options = options_for(method->name, shapes[i].size, i);
            options.nonzeros =
                has_trait(method, SSK_TAKES_NONZEROS) ? min_size(1 + i % 4, options.size) : 0;
            options.bits = has_trait(method, SSK_TAKES_BITS) && i % 2 ? 1 + i / 3 % 4 : 0;
            if (has_trait(method, SSK_TAKES_VALUE_BITS))
                options.bits = 1 + 3 * i % 8;
            passed = agrees_everywhere(options, shapes[i]) && passed;
            must(ssk_set_precision(context, "int8"));
            passed =
                (!has_trait(method, SSK_TAKES_INT8) || agrees_everywhere(options, shapes[i])) &&
                passed;
            end_test();
        }
        report(passed, "%s", method->name);
    }
    return finish_report();
}
