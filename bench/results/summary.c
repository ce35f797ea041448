/* The tables that answer a run's questions. They show the baseline, unless they compare builds. */
#include "base/isas.h"
#include "results/best.h"
#include "results/cells.h"
#include "results/plan.h"
#include "results/tables.h"

enum { MAX_DIMS = 6, FEW_TASKS = 40 };

/* The table by dimension has the problems with the least batch, if they have few dims. */
typedef struct {
    double batch, dims[MAX_DIMS + 1];
    size_t dim_count;
    double fewest_threads, most_threads;
} dim_axes;

static void add_dim(dim_axes *axes, double dim) {
    size_t at = 0;
    while (at < axes->dim_count && axes->dims[at] < dim)
        at++;
    if (axes->dim_count > MAX_DIMS || (at < axes->dim_count && axes->dims[at] == dim))
        return;
    memmove(axes->dims + at + 1, axes->dims + at, (axes->dim_count++ - at) * sizeof dim);
    axes->dims[at] = dim;
}

static dim_axes axes_of(const result_folder *folder) {
    const timings *all = &folder->timings;
    dim_axes axes = {.batch = INFINITY, .fewest_threads = INFINITY, .most_threads = 1};
    EACH_TIMING (row, all)
        if (is_ok(row) && !is_method(row)) {
            axes.batch = fmin(axes.batch, row->batch);
            axes.fewest_threads = fmin(axes.fewest_threads, row->threads);
            axes.most_threads = fmax(axes.most_threads, row->threads);
        }
    bool has_ratio = false;
    EACH_TIMING (row, all)
        if (is_ok(row) && !is_method(row) && row->batch == axes.batch) {
            add_dim(&axes, row->dim);
            has_ratio =
                has_ratio || (scalar_rival(all, row) != row && is_ok(scalar_rival(all, row)));
        }
    /* On the user's rows, each kernel has a dim of its own. */
    if (axes.dim_count > MAX_DIMS || !has_ratio || json_object_get(folder->machine, "input"))
        axes.dim_count = 0;
    return axes;
}

static bool is_first_of_variant(const row_list *rows, size_t index) {
    for (size_t i = 0; i < index; i++)
        if (same_variant(rows->at[i], rows->at[index]))
            return false;
    return true;
}

void print_by_dimension(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    dim_axes axes = axes_of(folder);
    const double teams[] = {axes.fewest_threads, axes.most_threads};
    size_t columns = axes.dim_count * (teams[1] > teams[0] ? 2 : 1);
    grid grid = begin_grid("kernel");
    grid.keys = 1;
    for (size_t i = 0; i < columns; i++)
        add_column(&grid, true, "%s (%.0f)", count_text(axes.dims[i % axes.dim_count]).text,
                   teams[i / axes.dim_count]);
    row_list rows = problems_of(all, folder->baseline);
    for (size_t r = 0; columns && r < rows.count; r++) {
        if (rows.at[r]->batch != axes.batch || !is_first_of_variant(&rows, r))
            continue;
        add_name(&grid, all, rows.at[r]);
        for (size_t i = 0; i < columns; i++) {
            timing task = varied(rows.at[r], (cell_change){.dim = axes.dims[i % axes.dim_count],
                                                           .threads = teams[i / axes.dim_count]});
            add_speedup(&grid, scalar_rival(all, &task), fastest_timing(all, &task));
        }
    }
    free_rows(&rows);
    if (axes.batch > 1)
        print_grid(&grid, page,
                   "Best ISA over plain C, by dimension (and threads), in batches of %.0f",
                   axes.batch);
    else
        print_grid(&grid, page,
                   "Best ISA over plain C, by dimension (and the threads that both use)");
}

/* Each kernel's largest problems, and all that the table by dimension lacks. */
static row_list main_problems(const result_folder *folder) {
    dim_axes axes = axes_of(folder);
    row_list rows = problems_of(&folder->timings, folder->baseline);
    size_t kept = 0;
    for (size_t i = 0; i < rows.count; i++)
        if (!axes.dim_count || rows.at[i]->batch != axes.batch ||
            is_headline(&folder->timings, rows.at[i]))
            rows.at[kept++] = rows.at[i];
    rows.count = kept;
    return rows;
}

static void add_winner(grid *grid, const timings *all, const timing *row) {
    isa_list ties = unbeaten_isas(all, row, " = ");
    if (ties.count > 1)
        add_cell(grid, "%s = %zu more", row->isa, ties.count);
    else
        add_cell(grid, "%s%s", row->isa, ties.text);
}

void print_best_isas(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    double threads = axes_of(folder).most_threads;
    grid grid = begin_grid("kernel|>input|best ISA|>vs scalar|>vs autovec|>a cycle|>of limit");
    grid.keys = 2;
    if (threads > 1)
        add_column(&grid, true, "%.0f threads", threads);
    row_list rows = main_problems(folder);
    for (size_t i = 0; i < rows.count; i++) {
        const timing *row = rows.at[i];
        add_problem(&grid, all, row);
        add_winner(&grid, all, row);
        add_speedup(&grid, scalar_rival(all, row), row);
        add_speedup(&grid, autovec_rival(all, row), row);
        add_efficiency(&grid, row);
        if (threads > 1)
            add_speedup(&grid, row,
                        row->threads < threads
                            ? find_timing(all, row, (cell_change){.threads = threads})
                            : NULL);
    }
    free_rows(&rows);
    print_grid(&grid, page, "The best ISA for each kernel");
}

/* A short run shows all its tasks. */
static row_list tasks_to_race(const result_folder *folder) {
    const timings *all = &folder->timings;
    row_list tasks = begin_rows(all);
    EACH_TIMING (row, all)
        if (strcmp(row->build, folder->baseline) == 0 && fastest_timing(all, row) == row)
            tasks.at[tasks.count++] = row;
    if (tasks.count <= FEW_TASKS || is_method(tasks.at[0]))
        return tasks;
    free_rows(&tasks);
    return main_problems(folder);
}

static void add_isa_times(grid *grid, const timings *all, const row_list *isas, const timing *task,
                          const char *baseline_isa) {
    const timing *base = find_timing(all, task, (cell_change){.isa = baseline_isa});
    for (size_t i = 0; i < isas->count; i++)
        add_time(grid, base, find_timing(all, task, (cell_change){.isa = isas->at[i]->isa}));
}

/* With a baseline, the other ISAs also get their speedups over it. */
void print_times(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    row_list isas = isas_of(all), tasks = tasks_to_race(folder);
    grid grid = begin_grid("kernel|>input|>threads");
    grid.keys = 3;
    add_isa_columns(&grid, &isas);
    for (const timing **task = tasks.at; task < tasks.at + tasks.count; task++) {
        if (is_method(*task) && isas.count == 1)
            continue;
        add_problem(&grid, all, *task);
        add_count(&grid, (*task)->threads);
        add_isa_times(&grid, all, &isas, *task, folder->baseline_isa);
    }
    free_rows(&tasks);
    free_rows(&isas);
    if (*folder->baseline_isa)
        print_grid(&grid, page,
                   "A call's time on each ISA, and how many times faster that is than %s",
                   folder->baseline_isa);
    else
        print_grid(&grid, page, "A call's time on each ISA");
}

void print_core_times(const result_folder *folder, const page *page) {
    static const char *const core[] = {"gaussian", "rademacher", "countsketch",
                                       "hamming",  "minhash",    NULL};
    const timings *all = &folder->timings;
    row_list isas = isas_of(all), rows = problems_of(all, folder->baseline);
    grid grid = begin_grid("kernel|>input");
    grid.keys = 2;
    add_isa_columns(&grid, &isas);
    for (const timing **row = rows.at; row < rows.at + rows.count; row++)
        if ((*row)->batch == 1 && is_one_of(span_of(without_rounding((*row)->kernel).text), core)) {
            add_problem(&grid, all, *row);
            add_isa_times(&grid, all, &isas, *row, "scalar");
        }
    free_rows(&rows);
    free_rows(&isas);
    print_grid(
        &grid, page,
        "The core kernels on the fewest threads: a call's time, and any speedup over scalar");
}

void print_builds(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    row_list isas = isas_of(all), tasks = tasks_to_race(folder);
    grid grid = begin_grid("build|kernel|>input|>threads");
    grid.keys = 4;
    add_isa_columns(&grid, &isas);
    EACH_TIMING (first, all) {
        if (!is_first_of_build(all, first) || strcmp(first->build, folder->baseline) == 0)
            continue;
        for (size_t t = 0; t < tasks.count; t++) {
            const timing *task = tasks.at[t];
            add_cell(&grid, "%s", first->build);
            add_problem(&grid, all, task);
            add_count(&grid, task->threads);
            for (size_t i = 0; i < isas.count; i++) {
                const char *isa = isas.at[i]->isa;
                add_speedup(
                    &grid, find_timing(all, task, (cell_change){.isa = isa}),
                    find_timing(all, task, (cell_change){.isa = isa, .build = first->build}));
            }
        }
    }
    free_rows(&tasks);
    free_rows(&isas);
    print_grid(&grid, page, "How many times faster each build is than '%s'", folder->baseline);
}

/* The hand-written ISA that a build would choose, of those that were timed. */
static const timing *hand_written(const timings *all, const timing *like, const char *build) {
    const timing *best = NULL;
    for (isa_index isa = 0; isa < ISA_COUNT; isa++) {
        isa_facts facts = known_isas[isa];
        const timing *row =
            find_timing(all, like, (cell_change){.isa = facts.name, .build = build});
        if (is_ok(row) && facts.rank && facts.vector_bytes &&
            (!best || facts.rank > facts_of_isa(best->isa).rank))
            best = row;
    }
    return best;
}

void print_vectorisers(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    row_list builds = begin_rows(all), rows = main_problems(folder);
    grid grid = begin_grid("kernel|>input|ISA");
    grid.keys = 3;
    EACH_TIMING (first, all)
        if (builds.count < MAX_LIST && is_first_of_build(all, first))
            add_column(&grid, true, "%s", (builds.at[builds.count++] = first)->build);
    for (size_t r = 0; builds.count > 1 && r < rows.count; r++) {
        const timing *own = hand_written(all, rows.at[r], folder->baseline);
        if (!own || !is_ok(autovec_rival(all, own)))
            continue;
        add_problem(&grid, all, own);
        add_cell(&grid, "%s", own->isa);
        for (size_t b = 0; b < builds.count; b++) {
            timing cell = varied(own, (cell_change){.build = builds.at[b]->build});
            add_speedup(&grid, autovec_rival(all, &cell),
                        find_timing(all, &cell, (cell_change){0}));
        }
    }
    free_rows(&rows);
    free_rows(&builds);
    print_grid(&grid, page,
               "The lead of each build's hand-written kernels over its compiler's vectors");
}
