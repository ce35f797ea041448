#include "results/plan.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/types.h"
#include "results/folder.h"
#include "results/sheet.h"

typedef struct {
    label kernel;
    double dim, size, batch, top, density;
    label type;
} plan_row;

static const column columns[] = {
    TEXT_COLUMN(plan_row, kernel), WHOLE_COLUMN(plan_row, dim), WHOLE_COLUMN(plan_row, size),
    WHOLE_COLUMN(plan_row, batch), WHOLE_COLUMN(plan_row, top), NUMBER_COLUMN(plan_row, density),
    TEXT_COLUMN(plan_row, type),
};
static const sheet_layout layout = {columns, COUNT_OF(columns), 1, .typed_by_users = true};

cell_name name_of_cells(const task *task) {
    cell_name name;
    if (is_sparse(task->shape))
        SET_TEXT(name.text, "%.26s" SPARSE_MARK "%g", task->kernel, task->shape.density);
    else if (task->shape.type != SSK_FLOAT32)
        SET_TEXT(name.text, "%.26s" TYPE_MARK "%.10s", task->kernel,
                 value_types[task->shape.type].name);
    else
        SET_TEXT(name.text, "%s", task->kernel);
    return name;
}

bool find_type(span name, ssk_type *type) {
    for (*type = 0; (size_t)*type < TYPE_COUNT; ++*type)
        if (equals(name, value_types[*type].name))
            return true;
    return false;
}

cell_name without_type(const char *name) {
    const char *mark = strstr(name, TYPE_MARK);
    cell_name plain;
    SET_TEXT(plain.text, "%.*s", (int)(mark ? (size_t)(mark - name) : strlen(name)), name);
    return plain;
}

const workload *kernel_of_cells(const char *name, shape *named) {
    const char *sparse = strstr(name, SPARSE_MARK), *typed = strstr(name, TYPE_MARK);
    const char *mark = sparse ? sparse : typed;
    *named = (shape){0};
    if (sparse &&
        !parse_number(span_of(sparse + strlen(SPARSE_MARK)), plain_numbers, &named->density))
        return NULL;
    if (typed && (sparse || !find_type(span_of(typed + strlen(TYPE_MARK)), &named->type)))
        return NULL;
    return kernel_named((span){name, mark ? (size_t)(mark - name) : strlen(name)});
}

static cell_name without_mark(const char *name, const char *mark) {
    const char *found = strstr(name, mark);
    cell_name plain;
    SET_TEXT(plain.text, "%.*s%s", (int)(found ? (size_t)(found - name) : strlen(name)), name,
             found ? found + strlen(mark) : "");
    return plain;
}

cell_name without_rounding(const char *name) {
    return without_mark(name, ROUNDED_MARK);
}

cell_name without_preparing(const char *name) {
    return without_mark(name, "-prepared");
}

/* A density has the digits that its cells' name has, so that one name is one problem. */
static double rounded_density(double density) {
    char text[32];
    SET_TEXT(text, "%g", density);
    return strtod(text, NULL) < 1 ? strtod(text, NULL) : 0;
}

bool add_task(plan *plan, const workload *workload, shape shape) {
    task added = {.shape = shape};
    SET_TEXT(added.kernel, "%s", workload->name);
    added.shape.top = workload->searches ? shape.top : 0;
    added.shape.density = rounded_density(shape.density);
    /* On the user's rows, even these kernels read sketches of that size. */
    if (workload->ignores_size && !plan->on_data)
        added.shape.size = 0;
    for (size_t i = 0; i < task_count(plan); i++)
        if (is_same_task(task_at(plan, i), &added))
            return false;
    append(&plan->tasks, &added, sizeof added);
    return true;
}

static workload workload_in(const sheet *sheet, const plan *plan, plan_row *row) {
    for (char *c = row->kernel; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    if (!*row->kernel)
        DIE_AT(sheet, "%s", "the row has no kernel");
    if (plan->of_methods) {
        workload method = pair_workload(row->kernel);
        if (!method.method)
            DIE_AT(sheet, "'%s' is not a method that estimates angles", row->kernel);
        return method;
    }
    shape named;
    const workload *kernel = kernel_of_cells(row->kernel, &named);
    if (!kernel)
        DIE_AT(sheet, "unknown kernel '%s'; `simsketch-bench --help` lists them", row->kernel);
    if (named.density != 0 && row->density >= 0 && row->density != named.density)
        DIE_AT(sheet, "the density differs from that in the name '%s'", row->kernel);
    row->density = named.density != 0 ? named.density : row->density;
    const char *type = value_types[named.type].name;
    if (named.type != SSK_FLOAT32 && *row->type && !equals(span_of(row->type), type))
        DIE_AT(sheet, "the type differs from that in the name '%s'", row->kernel);
    if (named.type != SSK_FLOAT32)
        SET_TEXT(row->type, "%s", type);
    return *kernel;
}

static ssk_type type_in(const sheet *sheet, const plan *plan, const workload *workload,
                        const plan_row *row) {
    ssk_type type = SSK_FLOAT32;
    if (*row->type && !find_type(span_of(row->type), &type))
        DIE_AT(sheet, "unknown type '%s'; there are " TYPE_NAMES, row->type);
    if (type != SSK_FLOAT32 &&
        (plan->of_methods || !workload->takes_sparse_rows || row->density < 1))
        DIE_AT(sheet, "%s", "a type goes with the projections of the kernels suite, on dense rows");
    return type;
}

static void check_row(const sheet *sheet, const plan *plan, const workload *workload,
                      const plan_row *row) {
    if (row->dim == 0 || row->batch == 0 || (row->size == 0 && !workload->ignores_size) ||
        (row->top == 0 && workload->searches))
        DIE_AT(sheet, "%s",
               "dim, size, batch and top start at 1; leave a cell empty for its default");
    if (row->size > SSK_MAX_SIZE)
        DIE_AT(sheet, "size is at most %d", SSK_MAX_SIZE);
    if (row->density <= 0 || row->density > 1)
        DIE_AT(sheet, "density %g is not a share above 0 and up to 1", row->density);
    if (row->density < 1 && !workload->takes_sparse_rows)
        DIE_AT(sheet, "a density goes with the projections, not with %s", workload->name);
    if (plan->on_data && (row->dim > 0 || row->density < 1))
        DIE_AT(sheet, "%s", "with --input, the file decides dim and density; leave them empty");
    if (plan->of_methods && row->batch > 0 && row->batch != 2)
        DIE_AT(sheet, "%s", "the methods suite times a pair, so its batch is 2");
    if (row->top > 0 && !workload->searches)
        tell("warning: %s: line %" PRIu64 ": %s does not search, so its top is left out",
             sheet->source.name, sheet->text.line, workload->name);
}

static uint64_t given_or(double given, uint64_t usual) {
    return given > 0 ? (uint64_t)given : usual;
}

void read_plan(plan *plan, const char *path) {
    sheet sheet;
    open_sheet(&sheet, path, &layout);
    for (plan_row row; next_row(&sheet, &row);) {
        workload workload = workload_in(&sheet, plan, &row);
        check_row(&sheet, plan, &workload, &row);
        uint64_t usual_batch = plan->of_methods ? 2 : row.density < 1 ? SPARSE_BATCH : 1;
        shape shape = {given_or(row.dim, plan->on_data ? 0 : USUAL_DIM),
                       given_or(row.size, plan->of_methods ? METHOD_SIZE : USUAL_SIZE),
                       given_or(row.batch, plan->on_data ? 0 : usual_batch),
                       given_or(row.top, USUAL_TOP),
                       row.density < 1 ? row.density : 0,
                       type_in(&sheet, plan, &workload, &row)};
        if (!add_task(plan, &workload, shape))
            tell("warning: %s: line %" PRIu64 " repeats a problem, which is timed once",
                 sheet.source.name, sheet.text.line);
    }
    if (!task_count(plan))
        die("%s: the plan has no rows", sheet.source.name);
    close_sheet(&sheet);
}

static double unless_zero(double value) {
    return value > 0 ? value : NAN;
}

void write_plan(const plan *plan, const char *folder) {
    atomic_file file = begin_result(folder, "plan.csv");
    print_header(file.stream, &layout);
    for (size_t i = 0; i < task_count(plan); i++) {
        shape shape = task_at(plan, i)->shape;
        plan_row row = {.dim = unless_zero((double)shape.dim),
                        .size = unless_zero((double)shape.size),
                        .batch = unless_zero((double)shape.batch),
                        .top = unless_zero((double)shape.top),
                        .density = unless_zero(shape.density)};
        SET_TEXT(row.kernel, "%s", task_at(plan, i)->kernel);
        SET_TEXT(row.type, "%s", shape.type == SSK_FLOAT32 ? "" : value_types[shape.type].name);
        print_row(file.stream, &layout, &row);
    }
    finish_result(&file);
}
