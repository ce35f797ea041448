#include "program/csv.h"
#include "results/folder.h"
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

double cssrp_speedup(const timings *all, const timing *row, bool with_setup) {
    const timing *cssrp = find_timing(all, row, "cssrp", NULL, 0);
    if (!with_setup || !is_ok(cssrp) || !is_ok(row))
        return speedup_over(row, cssrp);
    return (row->median_s + row->setup_s) / (cssrp->median_s + cssrp->setup_s);
}

static void write_isa_row(FILE *stream, const timings *all, const timing *row) {
    write_cell_key(stream, row);
    write_number(stream, speedup_over(find_timing(all, row, NULL, "scalar", 0), row));
    write_number(stream, speedup_over(find_timing(all, row, NULL, "autovec", 0), row));
}

static void write_thread_row(FILE *stream, const timings *all, const timing *row) {
    double speedup = speedup_over(find_timing(all, row, NULL, NULL, 1), row);
    write_cell_key(stream, row);
    write_number(stream, speedup);
    write_number(stream, speedup / row->threads);
}

static void write_method_row(FILE *stream, const timings *all, const timing *row) {
    const double numbers[] = {row->dim,
                              row->size,
                              row->threads,
                              row->setup_s,
                              row->median_s,
                              cssrp_speedup(all, row, false),
                              cssrp_speedup(all, row, true),
                              published_speedup(row),
                              row->angle_rmse};
    write_csv_text(stream, row->kernel);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        write_number(stream, numbers[i]);
    fputc(',', stream);
    write_csv_text(stream, row->isa);
}

void write_speedups(const timings *all, const char *folder) {
    static const struct {
        const char *name, *header;
        bool of_methods;
        void (*write_row)(FILE *, const timings *, const timing *);
    } files[] = {
        {"speedup-isa.csv", "kernel,isa,threads,dim,size,batch,vs_scalar,vs_autovec", false,
         write_isa_row},
        {"speedup-threads.csv", "kernel,isa,threads,dim,size,batch,speedup,efficiency", false,
         write_thread_row},
        {"speedup-methods.csv",
         "method,dim,size,threads,setup_s,pair_s,cssrp_speedup,"
         "cssrp_speedup_with_setup,published,angle_rmse,isa",
         true, write_method_row},
    };
    for (size_t f = 0; f < COUNT_OF(files); f++) {
        atomic_file file = begin_result(folder, files[f].name);
        fprintf(file.stream, "%s\n", files[f].header);
        for (size_t i = 0; i < timing_count(all); i++)
            if (is_ok(timing_at(all, i)) && is_method(timing_at(all, i)) == files[f].of_methods) {
                files[f].write_row(file.stream, all, timing_at(all, i));
                fputc('\n', file.stream);
            }
        finish_result(&file);
    }
}
