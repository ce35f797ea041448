/* Every kernel, ISA, shape and thread count. */
#include "core/rows.h"
#include "program/input.h"
#include "suites/sweep.h"

enum { PROBE_DIM = 1 << 15, PROBE_BATCH = 24, PROBE_SIZE = 1024 };

/* A small problem predicts each ISA's time. That only decides what to skip; it is never reported.
 */
static void predict_seconds(const sweep *sweep, const workload *workload, shape full,
                            double *seconds) {
    shape small = {min_size(full.dim, PROBE_DIM), min_size(full.size, PROBE_SIZE),
                   min_size(full.batch, PROBE_BATCH)};
    use_threads(&sweep->topology, 1);
    problem probe = begin_problem(workload, small, NULL);
    for (size_t i = 0; i <= sweep->isas.count; i++) {
        must(ssk_set_isa(context, i < sweep->isas.count ? sweep->isas.items[i] : "scalar"));
        seconds[i] = time_run(&probe) * workload->cost(full) / workload->cost(small);
    }
    end_problem(&probe);
}

/* Returns whether any cell is left. */
static bool apply_budget(const sweep *sweep, const problem *problem, cell *cells, size_t count) {
    double seconds[MAX_LIST + 1];
    predict_seconds(sweep, problem->workload, problem->shape, seconds);
    use_whole_machine(sweep);
    double reference = seconds[sweep->isas.count] / (double)ssk_threads(context);
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        hold_to_budget(sweep, &cells[i], seconds[i % sweep->isas.count] / cells[i].row.threads, 0);
        if (reference > sweep->budget)
            skip_cell(&cells[i], "verifying needs about %.2g s; the budget is %g s", reference,
                      sweep->budget);
        any = any || !*cells[i].row.status;
    }
    return any;
}

void sweep_workload(sweep *sweep, const workload *workload, shape shape, const ssk_rows *data) {
    use_whole_machine(sweep);
    problem problem = data ? begin_problem(workload, shape, data)
                           : (struct problem){.workload = workload, .shape = shape};
    pool pool = {0};
    size_t count = sweep->isas.count * sweep->threads.count;
    cell *cells = take(&pool, count, sizeof *cells);
    for (size_t i = 0; i < count; i++)
        cells[i] = make_cell(sweep, &problem, i % sweep->isas.count, i / sweep->isas.count);
    /* Different flags can name the same cell, such as sizes that a kernel ignores. */
    if (find_timing(&sweep->timings, &cells[0].row, NULL, NULL, 0)) {
        sweep->groups_done++;
    } else {
        for (size_t i = 0; i < count && !(problem.shape.dim && problem.shape.batch); i++)
            skip_cell(&cells[i], "the input has too few rows or non-zeros");
        for (size_t i = 0;
             i < count && workload->dim_counts_entries && problem.shape.dim < shape.size; i++)
            skip_cell(&cells[i], "dim is less than one signature");
        bool runs = !*cells[0].row.status &&
                    (data || !exceeds_memory(cells, count, workload->bytes(shape))) &&
                    apply_budget(sweep, &problem, cells, count);
        if (runs && !data)
            problem = begin_problem(workload, shape, NULL);
        measure_group(sweep, cells, count);
    }
    end_problem(&problem);
    ssk_release(&pool);
}

static size_t choose_kernels(const arguments *arguments, const workload **chosen) {
    list names = flag_list(arguments, "kernel", "");
    size_t count = 0;
    for (size_t i = 0; i < names.count; i++) {
        size_t index = 0;
        while (kernel_at(index) && strcmp(kernel_name(index), names.items[i]) != 0)
            index++;
        if (!(chosen[count++] = kernel_at(index)))
            die_of_usage("unknown kernel '%s'; `simsketch-bench --help` lists them",
                         names.items[i]);
    }
    for (; !names.count && kernel_at(count); count++)
        chosen[count] = kernel_at(count);
    return count;
}

void run_kernel_suite(sweep *sweep, const arguments *arguments) {
    const char *path = flag_text(arguments, "input");
    if (flag_text(arguments, "method"))
        die_of_usage("--method goes with --suite methods");
    if (path && flag_text(arguments, "dims"))
        die_of_usage("with --input, the file decides the dimensions; --batch limits its rows");
    const workload *kernels[MAX_LIST] = {0};
    size_t kernel_count = choose_kernels(arguments, kernels);
    list dims = flag_numbers(arguments, "dims", path ? "1" : "1e5,1e6,1e7");
    list sizes = flag_numbers(arguments, "size", "128"),
         batches = flag_numbers(arguments, "batch", "1");
    if (path && !flag_text(arguments, "batch"))
        batches.numbers[0] = 0;
    input data = {0};
    if (path) {
        read_options reading = input_options(arguments);
        open_input(path, &reading, &data);
        read_all(&data);
        if (data.rows.count == 0)
            die("%s: the file has no rows", path);
    }

    size_t shapes = dims.count * sizes.count * batches.count;
    open_sweep(sweep, arguments, "kernels", kernel_count * shapes);
    for (size_t i = 0; i < sweep->groups && !interrupted; i++) {
        size_t at = i % shapes;
        shape shape = {dims.numbers[at / batches.count / sizes.count],
                       sizes.numbers[at / batches.count % sizes.count],
                       batches.numbers[at % batches.count]};
        sweep_workload(sweep, kernels[i / shapes], shape, path ? &data.rows : NULL);
    }
    close_input(&data);
}
