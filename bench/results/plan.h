/* A plan: the problems that a run times. plan.csv has one in each row. */
#pragma once

#include "families/common/workload.h"

enum { USUAL_DIM = 1000000, USUAL_SIZE = 128, METHOD_SIZE = 1000, SPARSE_BATCH = 32 };

typedef struct {
    bool of_methods;
    bool on_data; /* the user's rows decide each dim, and a batch of 0 takes them all */
    buffer tasks;
} plan;

static inline size_t task_count(const plan *plan) {
    return plan->tasks.size / sizeof(task);
}

static inline const task *task_at(const plan *plan, size_t index) {
    return (const task *)plan->tasks.data + index;
}

/* Clears what the workload does not use. False if the plan then has that task already. */
bool add_task(plan *plan, const workload *workload, shape shape);
/* Adds the rows of a file, or exits and names the first bad one. */
void read_plan(plan *plan, const char *path);
void write_plan(const plan *plan, const char *folder);

#define SPARSE_MARK "-sparse-"
#define TYPE_MARK "-from-"
#define TYPE_NAMES "float32, float64, float16, bfloat16, int8 and uint8"

typedef struct {
    label text;
} cell_name;

/* A task's density or type goes into the name of its cells, as in "rademacher-sparse-0.01" and
 * "hadamard-from-bfloat16". */
cell_name name_of_cells(const task *task);
/* The kernel in such a name, or NULL. It also writes the density and the type of a shape. */
const workload *kernel_of_cells(const char *name, shape *named);
/* In any letter case. False if there is none. */
bool find_type(span name, ssk_type *type);
/* The name of the same cells on float32. */
cell_name without_type(const char *name);
/* The name of the same cells at the precision float32. */
cell_name without_rounding(const char *name);
/* The name of the same search in a collection that is not prepared. */
cell_name without_preparing(const char *name);
