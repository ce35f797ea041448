#include "families/common/workload.h"

#include <math.h>

#include "build_info.h"
#include "families/common/sketching.h"

/* The build lists the families that have a file in bench/families. Each ends with an empty row. */
#define FAMILY(name) extern const workload name##_workloads[];
TIMED_FAMILIES
#undef FAMILY

static const struct {
    const char *name;
    const workload *workloads;
} families[] = {
#define FAMILY(name) {#name, name##_workloads},
    TIMED_FAMILIES};

enum { MAX_WORKLOADS = 128 };

static struct {
    workload workload;
    const char *family;
    label name;
} listed[MAX_WORKLOADS];
static size_t listed_count;

/* The first to take a name keeps it. */
static void list_workload(workload added, const char *suffix, const char *family) {
    if (listed_count == MAX_WORKLOADS)
        die("there are too many workloads");
    SET_TEXT(listed[listed_count].name, "%s%s", added.name, suffix);
    added.name = listed[listed_count].name;
    for (size_t i = 0; i < listed_count; i++)
        if (strcmp(listed[i].name, added.name) == 0)
            return;
    listed[listed_count].workload = added;
    listed[listed_count++].family = family;
}

/* A sign method does the work of its projection, and has the same limits. */
static void list_workloads(void) {
    for (size_t i = 0; i < COUNT_OF(families); i++)
        for (const workload *own = families[i].workloads; own->name; own++)
            list_workload(*own, "", families[i].name);
    for (size_t i = 0, count = listed_count; i < count * COUNT_OF(listed->workload.sign_methods);
         i++) {
        workload signs = listed[i % count].workload;
        signs.role = ONLY_BY_NAME;
        if ((signs.name = signs.method = signs.sign_methods[i / count]))
            list_workload(signs, signs.rounds ? ROUNDED_MARK : "", listed[i % count].family);
    }
    for (size_t i = 0; ssk_method_name(i); i++)
        list_workload((workload){ssk_method_name(i), ssk_method_name(i), ONLY_BY_NAME, ANY_METHOD},
                      "", NULL);
}

const workload *kernel_at(size_t index) {
    if (!listed_count)
        list_workloads();
    return index < listed_count ? &listed[index].workload : NULL;
}

const char *kernel_name(size_t index) {
    return kernel_at(index) ? kernel_at(index)->name : NULL;
}

const workload *kernel_named(span name) {
    size_t index = 0;
    while (kernel_at(index) && !equals(name, kernel_name(index)))
        index++;
    return kernel_at(index);
}

const char *family_of(const workload *kernel, uint64_t batch) {
    if (batch > 1 && kernel->batch_family)
        return kernel->batch_family;
    for (size_t i = 0; i < listed_count; i++)
        if (strcmp(listed[i].name, kernel->name) == 0)
            return listed[i].family;
    return NULL;
}

workload workload_of(const task *task, bool of_methods) {
    return of_methods ? pair_workload(task->kernel) : *kernel_named(span_of(task->kernel));
}

bool is_same_task(const task *a, const task *b) {
    return strcmp(a->kernel, b->kernel) == 0 && a->shape.dim == b->shape.dim &&
           a->shape.size == b->shape.size && a->shape.batch == b->shape.batch &&
           a->shape.top == b->shape.top && a->shape.density == b->shape.density &&
           a->shape.type == b->shape.type;
}

const char *lack_for(const workload *workload, shape shape) {
    if (shape.type != SSK_FLOAT32 && !tested.widen)
        return "this build reads only float32";
    if (((workload->prepares || workload->allowed_share > 0) && !tested.prepare) ||
        (workload->takes_pieces && !tested.pieces_create) ||
        (workload->shingle_unit && !tested.text_sets))
        return "this build does not have the call";
    return workload->rounds && !tested.set_precision ? "this build does not have the precision int8"
                                                     : lack_of(workload->method, workload->bits);
}

/* A sparse entry is held with its index, and beside a second value. */
double bytes_of_problem(const workload *workload, shape shape) {
    if (is_sparse(shape))
        shape.dim = (uint64_t)fmin(4 * shape.density * (double)shape.dim, 0x1p63) + 1;
    return workload->bytes(shape);
}

problem begin_problem(const workload *workload, shape shape, const ssk_rows *data) {
    problem made = {.workload = workload, .shape = shape};
    workload->prepare(&made, data);
    return made;
}

void end_problem(problem *problem) {
    tested.sketches_free(problem->queries);
    tested.sketches_free(problem->prepared);
    problem->queries = problem->prepared = NULL;
    close_sketching(&problem->sketching);
    ssk_release(&problem->memory);
}
