#include "support.h"

#include <stdarg.h>
#include <stdlib.h>

ssk_context *context;
static pool memory;
static buffer made;
static uint64_t draws;
static size_t reported, failures;

void must(ssk_status status) {
    if (status) {
        fprintf(stderr, "unexpected failure: %s\n", ssk_message(context));
        abort();
    }
}

void *allocate(size_t count, size_t size) {
    void *block = ssk_take(&memory, count, size);
    if (!block)
        abort();
    return block;
}

void begin_test(void) {
    context = ssk_context_create();
    draws = 0;
}

void end_test(void) {
    for (size_t i = 0; i < made.size / sizeof(void *); i++)
        ssk_sketches_free(((void **)made.data)[i]);
    ssk_discard(&made);
    ssk_release(&memory);
    ssk_context_free(context);
}

uint64_t random_word(void) {
    return stream_key(2026, draws++);
}

size_t random_below(size_t limit) {
    return random_word() % limit;
}

void choose_random_isas(void) {
#define FAMILY(name) #name,
    static const char *const families[] = {FAMILIES};
    char choice[1024], *end = stpcpy(choice, "scalar");
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        isa_index isa = (isa_index)random_below(ISA_COUNT);
        end = stpcpy(stpcpy(stpcpy(end, ","), families[i]), "=");
        end = stpcpy(end, known_isas[ssk_kernel_table(isa) ? isa : ISA_AUTOVEC].name);
    }
    must(ssk_set_isa(context, choice));
}

double random_normal(void) {
    double radius = sqrt(-2 * log(unit_interval(random_word())));
    return radius * cos(2 * M_PI * unit_interval(random_word()));
}

ssk_rows random_rows(size_t count, size_t dim, double zero_share) {
    float *values = allocate(count * dim, sizeof *values);
    for (size_t i = 0; i < count * dim; i++)
        values[i] = unit_interval(random_word()) < zero_share ? 0 : (float)random_normal();
    return ssk_dense_rows(values, count, dim);
}

ssk_rows sparse_copy(const ssk_rows *dense) {
    uint64_t *offsets = allocate(dense->count + 1, sizeof *offsets), count = 0;
    uint64_t *indices = allocate(entry_count(dense), sizeof *indices);
    float *values = allocate(entry_count(dense), sizeof *values);
    for (size_t row = 0; row < dense->count; offsets[++row] = count)
        for (size_t column = dense->dim; column-- > 0;)
            if (dense->values[row * dense->dim + column] != 0) {
                indices[count] = column;
                values[count++] = dense->values[row * dense->dim + column];
            }
    return ssk_sparse_rows(offsets, indices, values, dense->count, dense->dim);
}

ssk_rows integer_runs(const uint64_t *starts, size_t count, size_t length) {
    uint64_t *offsets = allocate(count + 1, sizeof *offsets),
             *elements = allocate(count * length, sizeof *elements);
    for (size_t set = 0; set < count; set++) {
        offsets[set + 1] = (set + 1) * length;
        for (size_t i = 0; i < length; i++)
            elements[set * length + i] = starts[set] + i;
    }
    return ssk_set_rows(offsets, elements, count);
}

ssk_options options_for(const char *method, uint64_t size, uint64_t seed) {
    ssk_options options = SSK_OPTIONS_INIT;
    options.method = method;
    options.size = size;
    options.seed = seed;
    return options;
}

bool has_method(const char *method) {
    ssk_options options = options_for(method, 1, 0);
    options.dim = 1;
    ssk_sketcher *sketcher;
    ssk_status status = ssk_sketcher_create(context, &options, &sketcher);
    ssk_sketcher_free(sketcher);
    return status != SSK_UNSUPPORTED;
}

bool method_has(const char *method, ssk_trait trait) {
    uint64_t traits;
    must(ssk_method_traits(context, method, &traits));
    return traits & trait;
}

ssk_options suited(ssk_options options, const ssk_rows *rows) {
    options.dim = rows->dim;
    if (method_has(options.method, SSK_SIZE_IS_DIM))
        options.size = rows->dim;
    if (method_has(options.method, SSK_NEEDS_REFERENCE) && !options.reference) {
        float *reference = allocate(rows->dim, sizeof *reference);
        must(ssk_principal_direction(context, rows, reference));
        options.reference = reference;
    }
    if (method_has(options.method, SSK_TAKES_CENTRE) && !options.reference) {
        float *centre = allocate(rows->dim, sizeof *centre);
        must(ssk_mean_row(context, rows, centre));
        options.reference = centre;
    }
    return options;
}

ssk_rows rows_for(const char *method, ssk_rows dense) {
    if (!method_has(method, SSK_TAKES_WEIGHTS) || dense.offsets)
        return dense;
    float *values = allocate(entry_count(&dense), sizeof *values);
    for (size_t i = 0; i < entry_count(&dense); i++)
        values[i] = fabsf(dense.values[i]);
    return ssk_dense_rows(values, dense.count, dense.dim);
}

static ssk_sketches *sketch_into(ssk_status (*create)(ssk_context *, const ssk_sketcher *,
                                                      ssk_sketches **),
                                 ssk_options options, const ssk_rows *rows) {
    options = suited(options, rows);
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    must(ssk_sketcher_create(context, &options, &sketcher));
    must(create(context, sketcher, &sketches));
    must(ssk_sketch(context, sketcher, rows, sketches));
    ssk_sketcher_free(sketcher);
    void *kept = sketches;
    if (!ssk_append(&made, &kept, sizeof kept))
        abort();
    return sketches;
}

ssk_sketches *sketch(ssk_options options, const ssk_rows *rows) {
    return sketch_into(ssk_sketches_create, options, rows);
}

ssk_sketches *queries_for(const ssk_sketches *base, const ssk_rows *rows) {
    return sketch_into(ssk_queries_create, *ssk_sketches_options(base), rows);
}

double estimate(const ssk_sketches *sketches, size_t a, size_t b, ssk_measure measure) {
    double value;
    must(ssk_estimate(context, sketches, a, sketches, b, measure, &value));
    return value;
}

double exact(const ssk_rows *rows, size_t a, size_t b, ssk_measure measure) {
    double value;
    must(ssk_exact(context, rows, a, rows, b, measure, &value));
    return value;
}

void report(bool passed, const char *format, ...) {
    va_list values;
    va_start(values, format);
    printf("%sok %zu - ", passed ? "" : "not ", ++reported);
    vprintf(format, values);
    putchar('\n');
    va_end(values);
    failures += !passed;
}

int finish_report(void) {
    printf("1..%zu\n", reported);
    return failures > 0 || reported == 0;
}
