/* A folder's report: its parts, and the tables that list every cell. */
#include "program/io/text/span.h"
#include "results/cells.h"
#include "results/peers.h"
#include "results/tables.h"

/* With the build's name, where it is not the only one. */
static void add_isa(grid *grid, const timings *all, const timing *row) {
    bool is_alone = true;
    EACH_TIMING (other, all)
        is_alone &= strcmp(other->build, row->build) == 0;
    add_cell(grid, "%s%s%s", row->isa, is_alone ? "" : " of ", is_alone ? "" : row->build);
}

static void add_origin(grid *grid, const timing *row) {
    if (*row->cores)
        add_cell(grid, "%s %s, %.0f of %.0f", row->cores, row->timed, row->kept, row->repetitions);
    else
        add_cell(grid, "all %.0f%s", row->repetitions, row->noisy == 1 ? ", noisy" : "");
}

static void print_cells(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|>a call|>throughput|>a cycle|"
                           ">of limit|>vs scalar|>vs autovec|visits kept");
    EACH_TIMING (row, all) {
        if (!is_ok(row) || is_method(row))
            continue;
        add_name(&grid, NULL, row);
        add_shape(&grid, row);
        if (fmin(row->team, row->workers) < row->threads)
            add_cell(&grid, "%.0f of %.0f", fmin(row->team, row->workers), row->threads);
        else
            add_count(&grid, row->threads);
        add_isa(&grid, all, row);
        add_seconds(&grid, seconds_of(row));
        add_throughput(&grid, row);
        add_efficiency(&grid, row);
        add_speedup(&grid, scalar_rival(all, row), row);
        add_speedup(&grid, autovec_rival(all, row), row);
        add_origin(&grid, row);
    }
    print_grid(&grid, page, "Every cell");
}

static void print_methods(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    grid grid =
        begin_grid("method|>dim|>size|>threads|ISA|>set-up|>a pair|>cssrp speedup|>with set-up|"
                   ">published|>angle RMSE|visits kept");
    grid.keys = 5;
    EACH_TIMING (row, all) {
        if (!is_ok(row) || !is_method(row))
            continue;
        const char *mark = mark_for(row, find_timing(all, row, (cell_change){.kernel = "cssrp"}));
        add_cell(&grid, "%s", row->kernel);
        add_count(&grid, row->dim);
        add_count(&grid, row->size);
        add_count(&grid, row->threads);
        add_isa(&grid, all, row);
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
    print_grid(&grid, page, "How many times faster CSSRP sketches a pair and estimates its angle");
}

/* For the largest problem on the fewest threads. */
static void print_published(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    const timing *largest = NULL;
    grid grid = begin_grid("Against|>Published|>Measured|>With set-up");
    EACH_TIMING (row, all)
        if (is_ok(row) && is_method(row) && published_speedup(row) > 0 &&
            (!largest || row->dim > largest->dim ||
             (row->dim == largest->dim && row->threads < largest->threads)))
            largest = row;
    EACH_TIMING (row, all) {
        if (!largest || !is_ok(row) || isnan(published_speedup(row)) ||
            find_timing(all, largest, (cell_change){.kernel = row->kernel}) != row)
            continue;
        add_cell(&grid, "%s", row->kernel);
        add_cell(&grid, "%g", published_speedup(row));
        add_cell(&grid, "%s", settled_ratio_text(cssrp_speedup(all, row, false), "").text);
        add_cell(&grid, "%s", settled_ratio_text(cssrp_speedup(all, row, true), "").text);
    }
    print_grid(&grid, page, "CSSRP's leads that have a published figure");
}

static void print_clients(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    grid grid =
        begin_grid("kernel|>input|ISA|>clients|>calls a second|>median latency|>99th percentile");
    grid.keys = 4;
    EACH_TIMING (row, all) {
        if (!is_ok(row) || !(row->latency_s > 0))
            continue;
        add_problem(&grid, all, row);
        add_isa(&grid, all, row);
        add_count(&grid, row->threads);
        add_figure(&grid, rate_like(row, 1 / row->median_s), mark_for(row, NULL));
        add_seconds(&grid, (interval){row->latency_s, NAN, NAN});
        add_seconds(&grid, (interval){row->latency_p99_s, NAN, NAN});
    }
    print_grid(&grid, page, "Independent clients");
}

static void print_untimed(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|status|reason");
    EACH_TIMING (row, all) {
        if (is_ok(row))
            continue;
        add_name(&grid, NULL, row);
        add_shape(&grid, row);
        add_count(&grid, row->threads);
        add_isa(&grid, all, row);
        add_cell(&grid, "%s", row->status);
        add_cell(&grid, "%s", row->note);
    }
    print_grid(&grid, page, "Cells without a time");
}

static void print_settings(const result_folder *folder, const page *page) {
    static const char *const shown[] = {"cores",          "compiler",   "revision",    "governor",
                                        "input",          "isa_scalar", "isa_autovec", "isa_avx512",
                                        "first_cpu_kind", NULL};
    grid grid = begin_grid("setting|value");
    const char *key;
    json_t *value;
    json_object_foreach(folder->machine, key, value) {
        char text[32];
        span name = span_of(key);
        if (!is_one_of(name, shown) && !starts_with(name, "cpu_kind_") &&
            !starts_with(name, "build_"))
            continue;
        add_cell(&grid, "%s", key);
        add_cell(&grid, "%s", machine_setting(folder->machine, key, text));
    }
    print_grid(&grid, page, "The set-up");
}

static void print_all_notes(const result_folder *folder, const page *page) {
    if (page->format == CSV)
        fputs("kind,text\n", page->stream);
    print_alarms(folder, page);
    print_notes(folder, page);
}

static const struct {
    const char *name;
    void (*print)(const result_folder *folder, const page *page);
} parts[] = {
    {"speedups", print_by_dimension}, {"kernels", print_best_isas},
    {"builds", print_builds},         {"vectorisers", print_vectorisers},
    {"methods", print_methods},       {"notes", print_all_notes},
    {"untimed", print_untimed},       {"settings", print_settings},
    {"cells", print_cells},           {"precisions", print_precisions},
    {"features", print_features},     {"types", print_types},
    {"times", print_times},           {"clients", print_clients},
    {"published", print_published},   {"peers", print_peers},
    {"headline", print_headline},     {"every-peer", print_every_peer},
    {"unrated", print_unrated},       {"one-bit-recalls", print_one_bit_recalls},
    {"recalls", print_recalls},       {"indexes", print_indexes},
    {"core", print_core_times},       {"prepared", print_prepared},
};

const char *part_name(size_t index) {
    return index < COUNT_OF(parts) ? parts[index].name : NULL;
}

bool print_part(const char *name, const result_folder *folder, const page *page) {
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (strcmp(parts[i].name, name) == 0) {
            parts[i].print(folder, page);
            return true;
        }
    return false;
}

void print_summary(const result_folder *folder, const page *page) {
    char text[32];
    const char *cpu = machine_setting(folder->machine, "cpu", text);
    if (json_object_get(folder->machine, "label") || folder->has_company)
        print_title(page, "simsketch on %s (%s)", folder->label, cpu);
    else
        print_title(page, "simsketch on %s", cpu);
    print_alarms(folder, page);
    print_by_dimension(folder, page);
    print_best_isas(folder, page);
    print_times(folder, page);
    print_clients(folder, page);
    print_precisions(folder, page);
    print_types(folder, page);
    print_prepared(folder, page);
    print_features(folder, page);
    print_methods(folder, page);
    print_vectorisers(folder, page);
    print_builds(folder, page);
    /* Some parts of the peers suite have no method that we advise. */
    bool has_rated = false;
    EACH_PEER_ROW (row, &folder->peers)
        has_rated |= row->closest == 1;
    (has_rated ? print_peers
               : print_every_peer)(folder, &(struct page){page->stream, page->format, .width = 0});
    print_unrated(folder, page);
    print_notes(folder, page);
}

void print_report(const result_folder *folder, const page *page) {
    struct page wide = {page->stream, page->format, .width = 0};
    print_summary(folder, page);
    print_settings(folder, &wide);
    print_untimed(folder, &wide);
    print_cells(folder, &wide);
    print_every_peer(folder, &wide);
}

void build_tables(const result_folder *folder) {
    if (has_file(folder->path, "timings.csv"))
        write_speedups(folder);
    atomic_file file = begin_result(folder->path, "report.md");
    print_report(folder, &(page){file.stream, MARKDOWN, .width = 0});
    finish_result(&file);
}
