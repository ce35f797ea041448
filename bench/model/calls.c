/* One small call of each workload on each ISA, for an emulator that logs what it runs.
 *
 *     calls ISA[,ISA...] [KERNEL...]
 *
 * Each call lies between two calls of `mark_call`, and a line with its cell is printed. */
#include "families/common/inputs.h"

/* A trace has to stay short. These keep a call's fixed costs to a few percent. */
enum {
    SIZE = 128,
    LONG_DIM = 1 << 16,
    MATRIX_DIM = 1 << 11,
    BATCH_MATRIX_DIM = 1 << 9,
    SEARCH_SHRINKING = 4
};
static const shape sparse_shape = {1000000, SIZE, 20, .density = 2e-4};

void mark_call(void);

__attribute__((noinline)) void mark_call(void) {
    __asm__ volatile("" : : : "memory");
}

/* Release 1.0 lacks this, and none of its workloads has a trait that matters here. */
__attribute__((weak)) ssk_status ssk_method_traits(ssk_context *unused, const char *method,
                                                   uint64_t *traits) {
    (void)unused, (void)method;
    *traits = 0;
    return SSK_OK;
}

static void trace_calls(const workload *kernel, shape shape, const char *isas) {
    require(ssk_set_isa(context, NULL));
    problem problem = begin_problem(kernel, shape, NULL);
    for (span isa, rest = span_of(isas); rest.length;) {
        label name;
        split_at(rest, ',', &isa, &rest);
        SET_TEXT(name, "%.*s", SHOWN(isa));
        /* The first call also grows the heap. */
        if (isa.text == isas)
            require(kernel->run(&problem));
        require(ssk_set_isa(context, name));
        mark_call();
        require(kernel->run(&problem));
        mark_call();
        printf(is_sparse(shape) ? "%s-sparse-%g" : "%s", kernel->name, shape.density);
        printf(",%s,%zu,%zu\n", name, (size_t)shape.batch, (size_t)shape.dim);
    }
    end_problem(&problem);
}

static void trace_workload(const workload *kernel, const char *isas) {
    bool has_matrix = kernel->cost == count_entries && !kernel->searches;
    shape single = {has_matrix ? MATRIX_DIM : LONG_DIM, SIZE, 1, .top = USUAL_TOP}, batch = single;
    if (kernel->dim_counts_entries || kernel->dim_counts_bits)
        single.dim *= 16;
    batch.batch = kernel->batch_shape.batch;
    batch.dim = has_matrix ? BATCH_MATRIX_DIM
                           : kernel->batch_shape.dim / (kernel->searches ? SEARCH_SHRINKING : 1);
    trace_calls(kernel, single, isas);
    if (batch.batch)
        trace_calls(kernel, batch, isas);
    if (kernel->takes_sparse_rows && kernel->nonzeros <= 1)
        trace_calls(kernel, sparse_shape, isas);
}

int main(int argc, char **argv) {
    if (argc < 2 || !(context = ssk_context_create()))
        die_of_usage("usage: calls ISA[,ISA...] [KERNEL...]");
    test_own_build();
    require(ssk_set_threads(context, 1));
    for (int i = 2; i < argc; i++)
        if (!kernel_named(span_of(argv[i])))
            die_of_usage("unknown kernel '%s'", argv[i]);
    for (size_t k = 0; kernel_at(k); k++)
        if ((argc == 2 ? kernel_at(k)->role == AT_EVERY_DIM
                       : is_one_of(span_of(kernel_name(k)), (const char *const *)argv + 2)) &&
            !lack_for(kernel_at(k), (shape){0}))
            trace_workload(kernel_at(k), argv[1]);
    ssk_context_free(context);
    return 0;
}
