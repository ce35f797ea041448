/* What rounding, narrow input, preparing and single CPU features are worth, where a run has timed
 * both sides. */
#include "base/isas.h"
#include "results/best.h"
#include "results/cells.h"
#include "results/plan.h"
#include "results/tables.h"

/* Holds cells against the twins whose names `plainer` gives. A row bears the name of either. */
static void print_gains(const result_folder *folder, const page *page,
                        cell_name (*plainer)(const char *), bool names_twin, const char *title) {
    const timings *all = &folder->timings;
    row_list isas = isas_of(all), rows = problems_and_methods_of(all, folder->baseline);
    grid grid = begin_grid("kernel|>input");
    grid.keys = 2;
    add_isa_columns(&grid, &isas);
    for (size_t r = 0; r < rows.count; r++) {
        cell_name exact = plainer(rows.at[r]->kernel);
        timing twin = varied(rows.at[r], (cell_change){.kernel = exact.text});
        if (strcmp(exact.text, rows.at[r]->kernel) == 0 || !fastest_timing(all, &twin))
            continue;
        add_problem(&grid, all, names_twin ? &twin : rows.at[r]);
        for (size_t i = 0; i < isas.count; i++) {
            const char *isa = isas.at[i]->isa;
            const timing *own = find_timing(all, &twin, (cell_change){.isa = isa});
            add_speedup(&grid,
                        own ? own
                            : find_timing(all, &twin, (cell_change){.isa = parent_of_isa(isa)}),
                        find_timing(all, rows.at[r], (cell_change){.isa = isa}));
        }
    }
    free_rows(&rows);
    free_rows(&isas);
    print_grid(&grid, page, "%s", title);
}

void print_precisions(const result_folder *folder, const page *page) {
    print_gains(folder, page, without_rounding, true,
                "How many times faster int8 is than float32, on the fewest threads");
}

void print_types(const result_folder *folder, const page *page) {
    print_gains(folder, page, without_type, false,
                "How many times faster a type of input is than float32, on the fewest threads");
}

void print_prepared(const result_folder *folder, const page *page) {
    print_gains(folder, page, without_preparing, true,
                "How many times faster a prepared collection is searched, on the fewest threads");
}

void print_features(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    grid grid = begin_grid("kernel|>input|>threads|ISA|over|>speedup");
    grid.keys = 5;
    EACH_TIMING (row, all) {
        const char *name = parent_of_isa(row->isa);
        const timing *parent = name ? find_timing(all, row, (cell_change){.isa = name}) : NULL;
        if (!is_ok(row) || !is_ok(parent) || strcmp(row->build, folder->baseline) != 0)
            continue;
        bool has_fewer = strstr(row->isa, WITHOUT_FEATURE);
        const timing *richer = has_fewer ? parent : row, *poorer = has_fewer ? row : parent;
        add_problem(&grid, all, row);
        add_count(&grid, row->threads);
        add_cell(&grid, "%s", richer->isa);
        add_cell(&grid, "%s", poorer->isa);
        add_speedup(&grid, poorer, richer);
    }
    print_grid(&grid, page, "What the CPU's features are worth");
}
