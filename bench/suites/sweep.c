#include "suites/sweep.h"

#include <stdarg.h>
#include <stdlib.h>

#include "harness/probe.h"
#include "harness/shim.h"
#include "harness/statistics.h"

/* A cell is marked noisy if its median absolute deviation is above this share of its median. */
#define NOISY_SPREAD 0.05
/* A shorter run depends on warm caches, which the entry before it has spoilt. */
#define WARM_UP_BELOW_S 0.05

volatile sig_atomic_t interrupted;

/* One Google Benchmark entry: a cell, or the limit that goes with it. */
typedef struct entry {
    const sweep *sweep;
    cell *cell;
    bool is_limit;
    double run_seconds;
    char name[192];
} entry;

cell make_cell(const sweep *sweep, problem *problem, size_t isa, size_t threads) {
    cell made = {blank_timing(), problem};
    SET_TEXT(made.row.kernel, "%s", problem->workload->name);
    SET_TEXT(made.row.isa, "%s", sweep->isas.items[isa]);
    made.row.threads = (double)sweep->threads.numbers[threads];
    made.row.dim = (double)problem->shape.dim;
    made.row.size = problem->workload->ignores_size ? 0 : (double)problem->shape.size;
    made.row.batch = (double)problem->shape.batch;
    made.row.repetitions = 0;
    return made;
}

static bool is_pending(const cell *cell) {
    return !*cell->row.status;
}

void skip_cell(cell *cell, const char *format, ...) {
    if (!is_pending(cell))
        return;
    va_list values;
    va_start(values, format);
    vsnprintf(cell->row.note, sizeof cell->row.note, format, values);
    va_end(values);
    SET_TEXT(cell->row.status, "skipped");
}

static size_t repetitions_for(const sweep *sweep, double run_seconds) {
    return run_seconds > 1 ? sweep->slow_repetitions : sweep->repetitions;
}

void hold_to_budget(const sweep *sweep, cell *cell, double run_seconds, double setup_seconds) {
    double seconds =
        setup_seconds + run_seconds * (double)(repetitions_for(sweep, run_seconds) + 1);
    if (seconds > sweep->budget)
        skip_cell(cell, "needs about %.2g s; the budget is %g s", seconds, sweep->budget);
}

bool exceeds_memory(cell *cells, size_t count, double bytes) {
    double available = 0.9 * (double)available_memory();
    for (size_t i = 0; bytes > available && i < count; i++)
        skip_cell(&cells[i], "needs %.3g GB of memory; %.3g GB is available", bytes / 1e9,
                  available / 1e9);
    return bytes > available;
}

void use_whole_machine(const sweep *sweep) {
    size_t most = 1;
    for (size_t i = 0; i < sweep->threads.count; i++)
        most = max_size(most, sweep->threads.numbers[i]);
    must(ssk_set_isa(context, NULL));
    use_threads(&sweep->topology, most);
}

static double time_once(problem *problem) {
    double start = seconds_now();
    problem->workload->run(problem);
    return seconds_now() - start;
}

double time_run(problem *problem) {
    return fmin(time_once(problem), time_once(problem));
}

static bool is_read_bound(const cell *cell) {
    return *cell->problem->workload->unit == 'B';
}

static void run_entry(void *state) {
    const entry *entry = state;
    problem *problem = entry->cell->problem;
    if (interrupted)
        return;
    if (!entry->is_limit)
        problem->workload->run(problem);
    else if (is_read_bound(entry->cell))
        probe_read(problem->input, problem->input_bytes, (int)ssk_threads(context));
    else
        probe_multiply_add((int)ssk_threads(context));
}

static void enter_entry(void *state) {
    const entry *entry = state;
    const timing *row = &entry->cell->row;
    show_progress("[%zu/%zu] %s, dim %.0f: %s on %.0f", entry->sweep->groups_done + 1,
                  entry->sweep->groups, row->kernel, row->dim, entry->is_limit ? "limit" : row->isa,
                  row->threads);
    must(ssk_set_isa(context, row->isa));
    use_threads(&entry->sweep->topology, (size_t)row->threads);
    if (entry->run_seconds < WARM_UP_BELOW_S)
        run_entry(state);
}

static void copy_output(const problem *problem, buffer *copy) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    copy->size = 0;
    append(copy, problem->output, problem->output_bytes);
    if (problem->rows.count)
        append(copy, ssk_codes(sketches), ssk_count(sketches) * ssk_code_bytes(sketches));
}

/* So that a kernel that writes nothing cannot pass on its predecessor's output. */
static void spoil_output(problem *problem) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    if (problem->output)
        memset(problem->output, 0xa5, problem->output_bytes);
    if (problem->rows.count && ssk_count(sketches))
        memset((void *)ssk_codes(sketches), 0xa5, ssk_count(sketches) * ssk_code_bytes(sketches));
}

static void compute_reference(const sweep *sweep, problem *problem, buffer *expected) {
    show_progress("[%zu/%zu] %s: scalar reference", sweep->groups_done + 1, sweep->groups,
                  problem->workload->name);
    use_whole_machine(sweep);
    must(ssk_set_isa(context, "scalar"));
    spoil_output(problem);
    problem->workload->run(problem);
    copy_output(problem, expected);
}

static void verify_cell(sweep *sweep, entry *entry, const buffer *expected) {
    cell *cell = entry->cell;
    entry->run_seconds = INFINITY;
    enter_entry(entry);
    spoil_output(cell->problem);
    double resident = watch_memory();
    entry->run_seconds = time_once(cell->problem);
    cell->row.extra_bytes = fmax(cell->row.extra_bytes, memory_growth(resident));
    buffer actual = {0};
    copy_output(cell->problem, &actual);
    if (actual.size != expected->size || memcmp(actual.data, expected->data, actual.size) != 0) {
        SET_TEXT(cell->row.status, "failed");
        SET_TEXT(cell->row.note, "the output differs from the scalar kernel's");
        tell("%s on %s with %.0f threads: %s", cell->row.kernel, cell->row.isa, cell->row.threads,
             cell->row.note);
        sweep->failed = true;
    }
    ssk_discard(&actual);
    if (entry->run_seconds < WARM_UP_BELOW_S)
        entry->run_seconds = time_run(cell->problem);
    hold_to_budget(sweep, cell, entry->run_seconds, 0);
}

static const entry *limit_for(const entry *entries, size_t count, const cell *cell) {
    for (const entry *entry = entries; entry < entries + count; entry++)
        if (entry->is_limit && entry->cell->problem == cell->problem &&
            entry->cell->row.threads == cell->row.threads)
            return entry;
    return NULL;
}

static void name_entry(entry *entry) {
    const timing *row = &entry->cell->row;
    SET_TEXT(entry->name, "%s/%s/omp:%.0f/dim:%.0f/size:%.0f/batch:%.0f", row->kernel,
             entry->is_limit ? "limit" : row->isa, row->threads, row->dim, row->size, row->batch);
}

static size_t verify_cells(sweep *sweep, cell *cells, size_t count, entry *entries) {
    size_t used = 0;
    buffer expected = {0};
    const problem *referenced = NULL;
    for (cell *cell = cells; cell < cells + count && !interrupted; cell++) {
        if (!is_pending(cell))
            continue;
        if (referenced != cell->problem)
            compute_reference(sweep, cell->problem, &expected);
        referenced = cell->problem;
        entries[used] = (entry){.sweep = sweep, .cell = cell};
        verify_cell(sweep, &entries[used], &expected);
        if (!is_pending(cell))
            continue;
        name_entry(&entries[used++]);
        if (!cell->problem->workload->unit || limit_for(entries, used, cell))
            continue;
        entry *limit = &entries[used++];
        *limit = (entry){.sweep = sweep, .cell = cell, .is_limit = true};
        name_entry(limit);
        enter_entry(limit);
        double start = seconds_now();
        run_entry(limit);
        limit->run_seconds = seconds_now() - start;
    }
    ssk_discard(&expected);
    return used;
}

static json_t *time_entries(const sweep *sweep, entry *entries, size_t count, pool *pool) {
    shim_entry *shims = take(pool, count, sizeof *shims);
    double wanted = fmin(sweep->repetition_time, sweep->budget / (double)(sweep->repetitions + 1));
    for (size_t i = 0; i < count; i++)
        shims[i] = (shim_entry){entries[i].name,
                                (int)repetitions_for(sweep, entries[i].run_seconds),
                                (int64_t)ceil(wanted / fmax(entries[i].run_seconds, 2e-8)),
                                enter_entry,
                                run_entry,
                                &entries[i]};
    char *text = shim_time(shims, count);
    json_error_t error;
    json_t *report = json_loads(text, 0, &error);
    free(text);
    if (!report)
        die("Google Benchmark's report cannot be read: %s", error.text);
    return report;
}

static summary seconds_of(const sweep *sweep, const json_t *report, const entry *entry,
                          pool *pool) {
    size_t repetitions = repetitions_for(sweep, entry->run_seconds);
    double *seconds = take(pool, repetitions, sizeof *seconds);
    size_t index, count = 0, length = strlen(entry->name);
    json_t *run;
    json_array_foreach(json_object_get(report, "benchmarks"), index, run) {
        const char *name = json_string_value(json_object_get(run, "name"));
        if (name && strncmp(name, entry->name, length) == 0 && name[length] == '/' &&
            count < repetitions)
            seconds[count++] = 1e-9 * json_number_value(json_object_get(run, "real_time"));
    }
    if (count != repetitions)
        die("Google Benchmark reported %zu repetitions of %s", count, entry->name);
    return summarise(seconds, count);
}

static void record_times(const sweep *sweep, const json_t *report, const entry *entries,
                         size_t count, pool *pool) {
    for (const entry *entry = entries; entry < entries + count; entry++) {
        if (entry->is_limit)
            continue;
        timing *row = &entry->cell->row;
        const problem *problem = entry->cell->problem;
        summary seconds = seconds_of(sweep, report, entry, pool);
        SET_TEXT(row->status, "ok");
        row->median_s = seconds.median;
        row->mad_s = seconds.mad;
        row->repetitions = (double)repetitions_for(sweep, entry->run_seconds);
        row->min_s = seconds.least;
        row->q1_s = seconds.lower_quartile;
        row->q3_s = seconds.upper_quartile;
        row->max_s = seconds.most;
        row->noisy = seconds.mad > NOISY_SPREAD * seconds.median;
        const struct entry *limit = limit_for(entries, count, entry->cell);
        if (!limit)
            continue;
        bool read = is_read_bound(entry->cell);
        SET_TEXT(row->unit, "%s", problem->workload->unit);
        SET_TEXT(row->limit, "%s", read ? "read" : "fma");
        row->rate = round(problem->items / seconds.median);
        row->limit_rate =
            round((read ? (double)problem->input_bytes : PROBE_MULTIPLY_ADDS * row->threads) /
                  seconds_of(sweep, report, limit, pool).median);
    }
}

/* The folder may be shared, so the host's name and paths stay out of it. */
static void keep_repetitions(sweep *sweep, json_t *report) {
    if (sweep->repetitions_json) {
        json_array_extend(json_object_get(sweep->repetitions_json, "benchmarks"),
                          json_object_get(report, "benchmarks"));
    } else {
        json_object_del(json_object_get(report, "context"), "host_name");
        json_object_del(json_object_get(report, "context"), "executable");
        sweep->repetitions_json = json_incref(report);
    }
    write_json(sweep->folder.text, "benchmark.json", sweep->repetitions_json);
}

void measure_group(sweep *sweep, cell *cells, size_t count) {
    pool pool = {0};
    entry *entries = take(&pool, 2 * count, sizeof *entries);
    size_t used = verify_cells(sweep, cells, count, entries);
    json_t *report = used && !interrupted ? time_entries(sweep, entries, used, &pool) : NULL;
    if (!interrupted) {
        if (report) {
            record_times(sweep, report, entries, used, &pool);
            keep_repetitions(sweep, report);
        }
        for (size_t i = 0; i < count; i++)
            append(&sweep->timings.rows, &cells[i].row, sizeof cells[i].row);
        write_timings(&sweep->timings, sweep->folder.text);
        sweep->groups_done++;
    }
    json_decref(report);
    ssk_release(&pool);
}
