#include "suites/sweep.h"

#include <stdarg.h>

#include "base/isas.h"
#include "base/platform.h"

group *add_group(sweep *sweep, const contestant *build) {
    group *added = take(&sweep->memory, 1, sizeof *added);
    added->build = build;
    append(&sweep->groups, &added, sizeof(group *));
    return added;
}

cell *add_cell_to(group *group, const char *isa, size_t threads) {
    cell made = {.row = blank_timing()};
    timing *row = &made.row;
    SET_TEXT(row->kernel, "%s", has_problem(group) ? name_of_cells(&group->task).text : "machine");
    SET_TEXT(row->isa, "%s", isa);
    SET_TEXT(row->build, "%s", group->build->name);
    row->threads = (double)threads;
    row->dim = (double)group->shape.dim;
    row->size = group->workload.ignores_size ? 0 : (double)group->shape.size;
    row->batch = (double)group->shape.batch;
    row->top = group->shape.top ? (double)group->shape.top : NAN;
    row->repetitions = 0;
    if (group->workload.score)
        SET_TEXT(row->suite, "methods");
    append(&group->cells, &made, sizeof made);
    return cell_at(group, cell_count(group) - 1);
}

static void close_cell(cell *cell, const char *status, const char *format, va_list values) {
    vsnprintf(cell->row.note, sizeof cell->row.note, format, values);
    SET_TEXT(cell->row.status, "%s", status);
}

void skip_cell(cell *cell, const char *format, ...) {
    if (!is_live(cell))
        return;
    /* A resumed run keeps the time of a cell that it cannot take up again. */
    if (cell->is_resumed) {
        SET_TEXT(cell->row.status, "ok");
        return;
    }
    va_list values;
    va_start(values, format);
    close_cell(cell, "skipped", format, values);
    va_end(values);
}

void fail_cell(cell *cell, const char *format, ...) {
    va_list values;
    va_start(values, format);
    close_cell(cell, "failed", format, values);
    va_end(values);
    const timing *row = &cell->row;
    tell("%s of the build '%s', on %s with %.0f threads: %s", row->kernel, row->build, row->isa,
         row->threads, row->note);
}

static void skip_if_impossible(sweep *sweep, group *group) {
    shape shape = group->shape;
    double available = 0.9 * (double)ssk_available_memory(),
           bytes = sweep->plan.on_data ? 0 : bytes_of_problem(&group->workload, shape);
    sweep->largest_bytes = fmax(sweep->largest_bytes, bytes > available ? 0 : bytes);
    EACH_CELL (cell, group) {
        if (!shape.dim || !shape.batch)
            skip_cell(cell, "the input has too few rows or non-zeros");
        if (group->workload.dim_counts_entries && shape.dim < shape.size)
            skip_cell(cell, "dim is less than one signature");
        if (bytes > available)
            skip_cell(cell, "needs %.3g GB of memory; %.3g GB is available", bytes / 1e9,
                      available / 1e9);
    }
}

static shape settle_shape(const sweep *sweep, const task *task) {
    if (!sweep->plan.on_data)
        return task->shape;
    workload workload = workload_of(task, false);
    problem problem = begin_problem(&workload, task->shape, &sweep->data);
    end_problem(&problem);
    return problem.shape;
}

/* Different tasks can settle on one problem, such as batches beyond the rows that there are. */
static bool is_listed(const sweep *sweep, task settled, shape shape) {
    settled.shape = shape;
    for (size_t i = 1; i < group_count(sweep); i++) {
        task other = group_at(sweep, i)->task;
        other.shape = group_at(sweep, i)->shape;
        if (is_same_task(&other, &settled))
            return true;
    }
    return false;
}

const char *variant_for(const char *isa, const workload *workload, uint64_t batch) {
    const char *family = family_of(kernel_named(span_of(workload->name)), batch);
    must(ssk_set_isa(context, isa));
    const char *variant = family ? ssk_family_variant(context, family) : NULL;
    must(ssk_set_isa(context, NULL));
    return variant;
}

/* An ISA that differs from another only in some features has no cell where both run one kernel. */
static bool repeats_a_kernel(const sweep *sweep, size_t index, const workload *workload,
                             uint64_t batch) {
    const char *isa = sweep->isas.names[index];
    const char *own =
        parent_of_isa(isa) && !sweep->plan.of_methods ? variant_for(isa, workload, batch) : NULL;
    for (size_t i = 0; own && i < sweep->isas.count; i++) {
        const char *other = sweep->isas.names[i];
        if ((i < index || !parent_of_isa(other)) && variant_for(other, workload, batch) == own)
            return true;
    }
    return false;
}

/* Another program chooses its own instructions. It meets our default ISA, or else the first. */
static bool is_usual_isa(const sweep *sweep, size_t index) {
    for (size_t i = 0; i < sweep->isas.count; i++)
        if (strcmp(sweep->isas.names[i], ssk_isa(context)) == 0)
            return i == index;
    return index == 0;
}

/* A method's set-up is timed under the cell's ISA and threads, so each has a group to itself.
 * Returns how many cells are left out. */
static size_t add_cells(sweep *sweep, const task *task, shape shape, const contestant *build) {
    size_t settings = sweep->isas.count * sweep->threads.count, left_out = 0,
           in_group = sweep->plan.of_methods ? 1 : settings;
    for (size_t first = 0; first < settings; first += in_group) {
        group *group = add_group(sweep, build);
        group->task = *task;
        group->shape = shape;
        group->workload = workload_of(&group->task, sweep->plan.of_methods);
        for (size_t i = first; i < first + in_group; i++) {
            if (build->command && !is_usual_isa(sweep, i % sweep->isas.count))
                continue;
            if (!build->command &&
                repeats_a_kernel(sweep, i % sweep->isas.count, &group->workload, shape.batch))
                left_out++;
            else
                add_cell_to(group, sweep->isas.names[i % sweep->isas.count],
                            sweep->threads.numbers[i / sweep->isas.count]);
        }
        skip_if_impossible(sweep, group);
    }
    return left_out;
}

void list_cells(sweep *sweep) {
    add_group(sweep, sweep->baseline->command ? &own_build : sweep->baseline)->is_checked = true;
    size_t left_out = 0;
    for (size_t i = 0; i < task_count(&sweep->plan); i++) {
        const task *task = task_at(&sweep->plan, i);
        shape shape = settle_shape(sweep, task);
        if (is_listed(sweep, *task, shape))
            continue;
        for (size_t build = 0; build < sweep->build_count; build++)
            left_out += add_cells(sweep, task, shape, &sweep->builds[build]);
    }
    if (left_out)
        tell("%zu cells are left out, because their ISA has no kernel of its own for them",
             left_out);
}

bool has_live_cell(const group *group) {
    EACH_CELL (cell, group)
        if (is_live(cell) && (!cell->is_probe || !has_problem(group)))
            return true;
    return false;
}

size_t count_cells(const sweep *sweep, bool (*counts)(const cell *)) {
    size_t count = 0;
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            count += !cell->is_probe && counts(cell);
    return count;
}

bool can_judge(const sweep *sweep, const cell *cell) {
    return cell->team <= sweep->topology.first_kind_cores;
}

size_t widest_team(const sweep *sweep) {
    size_t most = 1;
    for (size_t i = 0; i < sweep->threads.count; i++)
        most = max_size(most, sweep->threads.numbers[i]);
    return most;
}

void free_sweep(sweep *sweep) {
    for (size_t i = 0; i < group_count(sweep); i++) {
        group *group = group_at(sweep, i);
        EACH_CELL (cell, group) {
            ssk_discard(&cell->samples);
            ssk_discard(&cell->latencies);
        }
        end_process(&group->worker);
        ssk_discard(&group->cells);
        ssk_discard(&group->setups);
    }
    ssk_discard(&sweep->groups);
    ssk_discard(&sweep->plan.tasks);
    ssk_release(&sweep->memory);
    free_topology(&sweep->topology);
}
