#include "base/isas.h"
#include "program/csv.h"
#include "results/best.h"
#include "results/folder.h"
#include "results/peers.h"
#include "results/sheet.h"
#include "results/tables.h"

/* Dubey, Verma, Pratap and Kang (2022), Table 2, for 1000 bits. */
double published_speedup(const timing *row) {
    static const double dims[] = {1e5, 5e5, 1e6, 1e7};
    static const struct {
        const char *method;
        double speedups[COUNT_OF(dims)];
    } published[] = {
        {"srp", {7.32, 8.41, 8.44, 8.65}},       {"cbe", {1.45, 1.70, 1.811, 2.074}},
        {"mle", {11.80, 9.79, 9.32, 9.24}},      {"superbit", {2541.35, 3820.91, 3826.56, 3896.71}},
        {"cssrp-l2", {1.09, 1.12, 1.15, 1.20}},  {"cssrp-l5", {1.22, 1.25, 1.29, 1.39}},
        {"cssrp-l10", {1.31, 1.35, 1.40, 1.55}},
    };
    for (size_t i = 0; i < COUNT_OF(published); i++)
        for (size_t j = 0; j < COUNT_OF(dims); j++)
            if (row->size == 1000 && row->dim == dims[j] &&
                strcmp(row->kernel, published[i].method) == 0)
                return published[i].speedups[j];
    return NAN;
}

const timing *scalar_rival(const timings *all, const timing *row) {
    return find_timing(all, row, (cell_change){.isa = "scalar"});
}

/* A run has cells of the held rival wherever `autovec` is wider than the ISA. */
const timing *autovec_rival(const timings *all, const timing *row) {
    const char *rival = facts_of_isa(row->isa).held_autovec;
    const timing *held = rival ? find_timing(all, row, (cell_change){.isa = rival}) : NULL;
    return held ? held : find_timing(all, row, (cell_change){.isa = "autovec"});
}

/* A set-up that was timed once may have had a neighbour throughout, or none. */
static interval seconds_with_setup(const timing *row) {
    interval pair = seconds_of(row);
    if (!is_ok(row))
        return pair;
    bool repeated = isfinite(row->setup_low_s);
    return (interval){pair.value + row->setup_s,
                      pair.low + (repeated ? row->setup_low_s : row->setup_s / NEIGHBOUR_FACTOR),
                      pair.high + (repeated ? row->setup_high_s : row->setup_s * NEIGHBOUR_FACTOR)};
}

interval cssrp_speedup(const timings *all, const timing *row, bool with_setup) {
    const timing *cssrp = find_timing(all, row, (cell_change){.kernel = "cssrp"});
    return with_setup && cssrp != row ? ratio_of(seconds_with_setup(row), seconds_with_setup(cssrp))
                                      : speedup_over(row, cssrp);
}

static void write_numbers(FILE *stream, const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++)
        write_number(stream, numbers[i]);
}

/* Intervals came later than their figures, and so stand after them all. */
static void write_ends(FILE *stream, interval first, interval second) {
    write_numbers(stream, (const double[]){first.low, first.high, second.low, second.high}, 4);
}

static void write_two(FILE *stream, interval first, interval second) {
    write_numbers(stream, (const double[]){first.value, second.value}, 2);
    write_ends(stream, first, second);
}

static void write_isa_row(FILE *stream, const result_folder *folder, const timing *row) {
    const timings *all = &folder->timings;
    write_cell_key(stream, row);
    write_two(stream, speedup_over(scalar_rival(all, row), row),
              speedup_over(autovec_rival(all, row), row));
}

static void write_best_row(FILE *stream, const result_folder *folder, const timing *row) {
    const timings *all = &folder->timings;
    isa_list unbeaten = unbeaten_isas(all, row, " ");
    write_isa_row(stream, folder, row);
    write_text(stream, *unbeaten.text ? "" : row->isa);
    write_text(stream, unbeaten.text + (*unbeaten.text == ' '));
    write_number(stream, is_headline(all, row));
}

static void write_thread_row(FILE *stream, const result_folder *folder, const timing *row) {
    const timings *all = &folder->timings;
    interval speedup = speedup_over(find_timing(all, row, (cell_change){.threads = 1}), row);
    write_cell_key(stream, row);
    write_two(stream, speedup, scaled_by(speedup, 1 / row->threads));
}

static void write_method_row(FILE *stream, const result_folder *folder, const timing *row) {
    const timings *all = &folder->timings;
    interval of_pair = cssrp_speedup(all, row, false), with_setup = cssrp_speedup(all, row, true);
    const double numbers[] = {
        row->dim,      row->size,        row->threads,           row->setup_s,   row->median_s,
        of_pair.value, with_setup.value, published_speedup(row), row->angle_rmse};
    write_csv_text(stream, row->kernel);
    write_numbers(stream, numbers, COUNT_OF(numbers));
    write_text(stream, row->isa);
    write_ends(stream, of_pair, with_setup);
}

static void write_build_row(FILE *stream, const result_folder *folder, const timing *row) {
    const timing *baseline =
        find_timing(&folder->timings, row, (cell_change){.build = folder->baseline});
    interval speedup = speedup_over(baseline, row);
    write_cell_key(stream, row);
    write_text(stream, folder->baseline);
    write_numbers(stream, (const double[]){speedup.value, speedup.low, speedup.high}, 3);
}

typedef enum { KERNEL_ROWS, FASTEST_ROWS, METHOD_ROWS, RIVAL_ROWS } row_choice;

typedef struct {
    const char *name, *header;
    row_choice rows;
    void (*write_row)(FILE *, const result_folder *, const timing *);
} derived_table;

#define ISA_COLUMNS                                                                        \
    "kernel,isa,threads,dim,size,batch,vs_scalar,vs_autovec,vs_scalar_low,vs_scalar_high," \
    "vs_autovec_low,vs_autovec_high"

static const derived_table tables[] = {
    {"best-isa.csv", ISA_COLUMNS ",winner,tied_with,headline", FASTEST_ROWS, write_best_row},
    {"speedup-isa.csv", ISA_COLUMNS, KERNEL_ROWS, write_isa_row},
    {"speedup-threads.csv",
     "kernel,isa,threads,dim,size,batch,speedup,efficiency,speedup_low,speedup_high,"
     "efficiency_low,efficiency_high",
     KERNEL_ROWS, write_thread_row},
    {"speedup-methods.csv",
     "method,dim,size,threads,setup_s,pair_s,cssrp_speedup,cssrp_speedup_with_setup,published,"
     "angle_rmse,isa,cssrp_speedup_low,cssrp_speedup_high,cssrp_speedup_with_setup_low,"
     "cssrp_speedup_with_setup_high",
     METHOD_ROWS, write_method_row},
    {"speedup-builds.csv",
     "kernel,isa,threads,dim,size,batch,baseline,speedup,speedup_low,speedup_high", RIVAL_ROWS,
     write_build_row},
};

static bool has_row(const derived_table *table, const result_folder *folder, const timing *row) {
    if (table->rows == RIVAL_ROWS)
        return is_ok(row) && strcmp(row->build, folder->baseline) != 0;
    return is_ok(row) && is_method(row) == (table->rows == METHOD_ROWS) &&
           (table->rows != FASTEST_ROWS || fastest_timing(&folder->timings, row) == row);
}

static void print_table(const derived_table *table, const result_folder *folders, size_t count,
                        FILE *stream) {
    fprintf(stream, "%s,top,build%s\n", table->header, count > 1 ? ",machine" : "");
    for (const result_folder *folder = folders; folder < folders + count; folder++)
        EACH_TIMING (row, &folder->timings) {
            if (!has_row(table, folder, row))
                continue;
            table->write_row(stream, folder, row);
            write_number(stream, row->top);
            write_text(stream, row->build);
            if (count > 1)
                write_text(stream, folder->label);
            fputc('\n', stream);
        }
}

bool print_csv_file(const char *name, const result_folder *folders, size_t count, FILE *stream) {
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        if (strcmp(tables[i].name, name) == 0) {
            print_table(&tables[i], folders, count, stream);
            return true;
        }
    bool of_peers = strcmp(name, PEER_FILE) == 0;
    if (!of_peers && strcmp(name, "timings.csv") != 0)
        return false;
    if (count > 1)
        die_of_usage("%s takes one folder", name);
    if (of_peers)
        print_peer_rows(&folders->peers, stream);
    else
        print_timings(&folders->timings, stream);
    return true;
}

void write_speedups(const result_folder *folder) {
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        atomic_file file = begin_result(folder->path, tables[i].name);
        print_table(&tables[i], folder, 1, file.stream);
        finish_result(&file);
    }
}
