/* report.md, and the same tables on the terminal. */
#include "results/folder.h"
#include "results/grid.h"
#include "results/tables.h"

static void add_shape(grid *grid, const timing *row) {
    add_count(grid, row->dim);
    add_count(grid, row->size > 0 ? row->size : NAN);
    add_count(grid, row->batch);
}

static void add_spread(grid *grid, const timing *row) {
    add_cell(grid, "%s%.1f%%", row->noisy == 1 ? "noisy " : "", 100 * row->mad_s / row->median_s);
}

static void add_throughput(grid *grid, const timing *row) {
    if (row->rate > 0)
        add_cell(grid, "%.3g G%s%s", row->rate / 1e9, *row->unit == 'B' ? "" : " ", row->unit);
    else
        add_cell(grid, "%s", "");
    if (row->limit_rate > 0)
        add_cell(grid, "%.0f%% %s", 100 * row->rate / row->limit_rate, row->limit);
    else
        add_cell(grid, "%s", "");
}

static void print_cells(const timings *all, FILE *stream) {
    grid grid = begin_grid(
        "kernel|>dim|>size|>batch|>threads|ISA|>median|>spread|>throughput|>of limit|>vs scalar");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!is_ok(row) || is_method(row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_shape(&grid, row);
        add_count(&grid, row->threads);
        add_cell(&grid, "%s", row->isa);
        add_seconds(&grid, row->median_s);
        add_spread(&grid, row);
        add_throughput(&grid, row);
        add_ratio(&grid, speedup_over(find_timing(all, row, NULL, "scalar", 0), row));
    }
    print_grid(&grid, "Every cell", stream);
}

/* The largest problem, on the fewest threads, stands for its kernel. */
static bool represents_kernel(const timings *all, const timing *row) {
    if (is_method(row) || fastest_timing(all, row) != row)
        return false;
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *other = timing_at(all, i);
        const double lead[] = {other->dim - row->dim, other->size - row->size,
                               other->batch - row->batch, row->threads - other->threads};
        size_t first = 0;
        while (first + 1 < COUNT_OF(lead) && lead[first] == 0)
            first++;
        if (is_ok(other) && strcmp(other->kernel, row->kernel) == 0 && lead[first] > 0)
            return false;
    }
    return true;
}

static void add_best_isa(grid *grid, const timings *all, const timing *best) {
    const timing *rival = NULL;
    for (size_t i = 0; ssk_isa_name(i); i++) {
        const timing *other = find_timing(all, best, NULL, ssk_isa_name(i), 0);
        if (is_ok(other) && other != best && other->q1_s <= best->q3_s &&
            (!rival || other->median_s < rival->median_s))
            rival = other;
    }
    add_cell(grid, "%s%s%s", best->isa, rival ? " = " : "", rival ? rival->isa : "");
}

static void add_scaling(grid *grid, const timings *all, const timing *row) {
    const timing *widest = row;
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *other = timing_at(all, i);
        if (is_ok(other) && other->threads > widest->threads &&
            find_timing(all, row, NULL, NULL, other->threads) == other)
            widest = other;
    }
    if (widest != row)
        add_cell(grid, "%.2fx on %.0f", speedup_over(row, widest), widest->threads);
    else
        add_cell(grid, "%s", "");
}

static void print_best(const timings *all, FILE *stream) {
    grid grid = begin_grid(
        "kernel|>dim|>size|>batch|best ISA|>vs scalar|>vs autovec|>throughput|>of limit|>threads");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!represents_kernel(all, row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_shape(&grid, row);
        add_best_isa(&grid, all, row);
        add_ratio(&grid, speedup_over(find_timing(all, row, NULL, "scalar", 0), row));
        add_ratio(&grid, speedup_over(find_timing(all, row, NULL, "autovec", 0), row));
        add_throughput(&grid, row);
        add_scaling(&grid, all, row);
    }
    bool any = grid.cells > grid.columns;
    print_grid(&grid, "The best ISA for each kernel", stream);
    if (any)
        fputs("\nAt the largest size, on the fewest threads; \"=\" marks a tie within noise. The "
              "limits are this\n"
              "run's peak rate of multiply-adds (fma) and its rate of reading the same input "
              "(read).\n",
              stream);
}

static void print_methods(const timings *all, FILE *stream) {
    grid grid = begin_grid(
        "method|>dim|>size|>threads|ISA|>set-up|>per pair|>spread|>cssrp speedup|>with set-up|"
        ">published|>angle RMSE");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!is_ok(row) || !is_method(row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_count(&grid, row->dim);
        add_count(&grid, row->size);
        add_count(&grid, row->threads);
        add_cell(&grid, "%s", row->isa);
        add_seconds(&grid, row->setup_s);
        add_seconds(&grid, row->median_s);
        add_spread(&grid, row);
        add_ratio(&grid, cssrp_speedup(all, row, false));
        add_ratio(&grid, cssrp_speedup(all, row, true));
        add_ratio(&grid, published_speedup(row));
        add_cell(&grid, "%.3f rad", row->angle_rmse);
    }
    print_grid(&grid, "How many times faster CSSRP sketches a pair and estimates its angle",
               stream);
}

static void print_untimed(const timings *all, FILE *stream) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|status|reason");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (is_ok(row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_shape(&grid, row);
        add_count(&grid, row->threads);
        add_cell(&grid, "%s", row->isa);
        add_cell(&grid, "%s", row->status);
        add_cell(&grid, "%s", row->note);
    }
    print_grid(&grid, "Cells without a time", stream);
}

static void print_machine(const json_t *machine, FILE *stream) {
    static const char *const keys[] = {"cores", "compiler",   "revision",    "governor",
                                       "input", "isa_scalar", "isa_autovec", "isa_avx512"};
    char text[32];
    fputs("# simsketch on ", stream);
    print_markdown_text(stream, machine_setting(machine, "cpu", text));
    fputs("\n\n", stream);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (!json_object_get(machine, keys[i]))
            continue;
        fprintf(stream, "- %s: ", keys[i]);
        print_markdown_text(stream, machine_setting(machine, keys[i], text));
        fputc('\n', stream);
    }
}

/* A page opens with the answer; a terminal ends with it. */
void build_tables(const char *folder) {
    void (*const sections[])(const timings *, FILE *) = {print_best, print_methods, print_untimed,
                                                         print_cells};
    timings all = read_timings(folder);
    json_t *machine = read_machine(folder);
    write_speedups(&all, folder);
    atomic_file file = begin_result(folder, "report.md");
    print_machine(machine, file.stream);
    print_machine(machine, stdout);
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        sections[i](&all, file.stream);
        sections[COUNT_OF(sections) - 1 - i](&all, stdout);
    }
    finish_result(&file);
    json_decref(machine);
    ssk_discard(&all.rows);
}
