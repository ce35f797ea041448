/* report.md, and its summary for the terminal. */
#include "results/best.h"
#include "results/folder.h"
#include "results/grid.h"
#include "results/tables.h"

static void add_shape(grid *grid, const timing *row) {
    add_count(grid, row->dim);
    add_count(grid, row->size > 0 ? row->size : NAN);
    add_count(grid, row->batch);
}

static void add_speedup(grid *grid, const timing *baseline, const timing *row) {
    add_ratio(grid, speedup_over(baseline, row),
              baseline != row && (is_busy(baseline) || is_busy(row)) ? "?" : "");
}

/* A figure that is inversely proportional to the row's time. */
static interval rate_like(const timing *row, double rate) {
    return (interval){rate, rate * row->median_s / row->high_s, rate * row->median_s / row->low_s};
}

static void add_throughput(grid *grid, const timing *row) {
    char unit[sizeof row->unit + 8];
    SET_TEXT(unit, " G%s%s", strcmp(row->unit, "B/s") == 0 ? "" : " ", row->unit);
    add_figure(grid, rate_like(row, row->rate / 1e9), unit);
}

static void add_efficiency(grid *grid, const timing *row) {
    char unit[sizeof row->unit + 8];
    SET_TEXT(unit, " %.*s", (int)strcspn(row->unit, "/"), row->unit);
    add_figure(grid, rate_like(row, row->per_cycle), unit);
    if (row->limit_rate > 0)
        add_cell(grid, "%.0f%% %s", 100 * row->rate / row->limit_rate, row->limit);
    else
        add_cell(grid, "%s", "");
}

static void add_origin(grid *grid, const timing *row) {
    if (*row->cores)
        add_cell(grid, "%s %s, %.0f of %.0f", row->cores, row->timed, row->kept, row->repetitions);
    else
        add_cell(grid, "all %.0f%s", row->repetitions, row->noisy == 1 ? ", noisy" : "");
}

static void print_cells(const timings *all, FILE *stream) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|>a call|>throughput|>a cycle|"
                           ">of limit|>vs scalar|>vs autovec|visits kept");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!is_ok(row) || is_method(row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_shape(&grid, row);
        if (row->team < row->threads)
            add_cell(&grid, "%.0f of %.0f", row->team, row->threads);
        else
            add_count(&grid, row->threads);
        add_cell(&grid, "%s", row->isa);
        add_seconds(&grid, seconds_of(row));
        add_throughput(&grid, row);
        add_efficiency(&grid, row);
        add_speedup(&grid, scalar_rival(all, row), row);
        add_speedup(&grid, autovec_rival(all, row), row);
        add_origin(&grid, row);
    }
    print_grid(&grid, "Every cell", stream);
}

static double most_threads(const timings *all) {
    double most = 1;
    for (size_t i = 0; i < timing_count(all); i++)
        most = fmax(most, is_ok(timing_at(all, i)) ? timing_at(all, i)->threads : 1);
    return most;
}

static void add_input(grid *grid, const timing *row) {
    if (row->batch > 1)
        add_cell(grid, "%s x %s", count_text(row->batch).text, count_text(row->dim).text);
    else
        add_count(grid, row->dim);
}

static void print_best(const timings *all, FILE *stream) {
    char titles[128];
    double threads = most_threads(all);
    SET_TEXT(titles,
             "kernel|>input|best ISA|>vs scalar|>vs autovec|>a cycle|>of limit|>%.0f threads",
             threads);
    if (threads == 1)
        *strrchr(titles, '|') = '\0';
    grid grid = begin_grid(titles);
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!is_headline(all, row))
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_input(&grid, row);
        add_cell(&grid, "%s%s", row->isa, unbeaten_isas(all, row, " = ").text);
        add_speedup(&grid, scalar_rival(all, row), row);
        add_speedup(&grid, autovec_rival(all, row), row);
        add_efficiency(&grid, row);
        if (threads > 1)
            add_speedup(&grid, row,
                        row->threads < threads ? find_timing(all, row, NULL, NULL, threads) : NULL);
    }
    print_grid(&grid, "The best ISA for each kernel", stream);
}

static void print_methods(const timings *all, double least_dim, FILE *stream) {
    grid grid =
        begin_grid("method|>dim|>size|>threads|ISA|>set-up|>a pair|>cssrp speedup|>with set-up|"
                   ">published|>angle RMSE|visits kept");
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (!is_ok(row) || !is_method(row) || row->dim < least_dim)
            continue;
        const char *mark =
            is_busy(row) || is_busy(find_timing(all, row, "cssrp", NULL, 0)) ? "?" : "";
        add_cell(&grid, "%s", row->kernel);
        add_count(&grid, row->dim);
        add_count(&grid, row->size);
        add_count(&grid, row->threads);
        add_cell(&grid, "%s", row->isa);
        add_seconds(&grid, (interval){row->setup_s, row->setup_low_s, row->setup_high_s});
        add_seconds(&grid, seconds_of(row));
        add_ratio(&grid, cssrp_speedup(all, row, false), mark);
        add_ratio(&grid, cssrp_speedup(all, row, true), mark);
        if (isnan(published_speedup(row)))
            add_cell(&grid, "%s", "");
        else
            add_cell(&grid, "%gx", published_speedup(row));
        add_cell(&grid, "%.3f rad", row->angle_rmse);
        add_origin(&grid, row);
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

static void print_legend(const timings *all, FILE *stream) {
    size_t timed = 0, mixed = 0, judged = 0, busy = 0, sliced = 0;
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        timed += is_ok(row);
        judged += is_ok(row) && *row->cores;
        busy += is_busy(row);
        mixed += is_ok(row) && strchr(row->cpu_kinds, '+');
        sliced += is_ok(row) && strcmp(row->timed, "slices") == 0;
    }
    fputc('\n', stream);
    if (judged)
        fprintf(stream, "± is a 95%% interval, and \"=\" a tie within it.%s\n",
                sliced ? " Long calls are timed in slices, and scaled to the whole call." : "");
    else if (timed)
        fputs("This run has no intervals, and kept its disturbed samples. \"=\" marks a tie within "
              "their spread.\n",
              stream);
    if (busy)
        fprintf(stream,
                "%zu of %zu cells never ran quietly; their ratios are marked \"?\". A longer "
                "--time may settle them.\n",
                busy, timed);
    if (mixed)
        fprintf(
            stream,
            "%zu cells ran on several kinds of core at once, which their thread scaling mixes.\n",
            mixed);
    if (timed < timing_count(all))
        fprintf(stream, "%zu of %zu cells have no time; report.md says why.\n",
                timing_count(all) - timed, timing_count(all));
}

static void print_title(const json_t *machine, FILE *stream) {
    char text[32];
    fputs("# simsketch on ", stream);
    print_markdown_text(stream, machine_setting(machine, "cpu", text));
    fputc('\n', stream);
    if (emulator_of(machine))
        fputs("\n**Emulated: these times say nothing of real hardware.**\n", stream);
    if (json_object_get(machine, "pinning") &&
        strcmp(machine_setting(machine, "pinning", text), "yes") != 0)
        fputs("\nThe threads could not be pinned, and ran where the system put them.\n", stream);
}

static void print_settings(const json_t *machine, FILE *stream) {
    static const char *const keys[] = {"cores",          "compiler",   "revision",    "governor",
                                       "input",          "isa_scalar", "isa_autovec", "isa_avx512",
                                       "first_cpu_kind", "cpu_kind_0", "cpu_kind_1",  "cpu_kind_2"};
    char text[32];
    fputc('\n', stream);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (!json_object_get(machine, keys[i]))
            continue;
        fprintf(stream, "- %s: ", keys[i]);
        print_markdown_text(stream, machine_setting(machine, keys[i], text));
        fputc('\n', stream);
    }
}

static double largest_method_dim(const timings *all) {
    double largest = 0;
    for (size_t i = 0; i < timing_count(all); i++)
        if (is_ok(timing_at(all, i)) && is_method(timing_at(all, i)))
            largest = fmax(largest, timing_at(all, i)->dim);
    return largest;
}

/* A page opens with the answer; a terminal ends with it. */
void build_tables(const char *folder, table_view view) {
    timings all = read_timings(folder);
    json_t *machine = read_machine(folder);
    write_speedups(&all, folder);
    atomic_file file = begin_result(folder, "report.md");
    print_title(machine, file.stream);
    print_settings(machine, file.stream);
    print_best(&all, file.stream);
    print_methods(&all, 0, file.stream);
    print_legend(&all, file.stream);
    print_untimed(&all, file.stream);
    print_cells(&all, file.stream);
    finish_result(&file);

    print_title(machine, stdout);
    if (view == SHOW_EVERYTHING) {
        print_settings(machine, stdout);
        print_cells(&all, stdout);
        print_untimed(&all, stdout);
    }
    print_methods(&all, view == SHOW_EVERYTHING ? 0 : largest_method_dim(&all), stdout);
    print_best(&all, stdout);
    print_legend(&all, stdout);
    json_decref(machine);
    ssk_discard(&all.rows);
}
