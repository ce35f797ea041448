#include "suites/workload.h"

#include "build_info.h"

/* The build lists the families that have a file in bench/families. Each ends with an empty row. */
#define FAMILY(name) extern const workload name##_workloads[];
TIMED_FAMILIES
#undef FAMILY

const workload *kernel_at(size_t index) {
#define FAMILY(name) name##_workloads,
    static const workload *const families[] = {TIMED_FAMILIES};
    for (size_t i = 0; i < COUNT_OF(families); i++)
        for (const workload *kernel = families[i]; kernel->name; kernel++)
            if (index-- == 0)
                return kernel;
    return NULL;
}

const char *kernel_name(size_t index) {
    return kernel_at(index) ? kernel_at(index)->name : NULL;
}

problem begin_problem(const workload *workload, shape shape, const ssk_rows *data) {
    problem made = {.workload = workload, .shape = shape};
    workload->prepare(&made, data);
    return made;
}

void end_problem(problem *problem) {
    ssk_sketches_free(problem->queries);
    problem->queries = NULL;
    end_sketching(&problem->sketching);
    ssk_release(&problem->memory);
}
