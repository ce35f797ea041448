/* A sweep's cells and samples, as files. */
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

#include "harness/shim.h"
#include "suites/sweep.h"

/* A cell is marked noisy if its median absolute deviation is above this share of its median. */
#define NOISY_SPREAD 0.05

static timing timed_row(const sweep *sweep, const group *group, const cell *cell) {
    const verdict *verdict = &cell->verdict;
    timing row = cell->row;
    SET_TEXT(row.status, "ok");
    row.median_s = verdict->seconds.value;
    row.low_s = verdict->seconds.low;
    row.high_s = verdict->seconds.high;
    row.mad_s = verdict->spread.mad;
    row.min_s = verdict->spread.least;
    row.q1_s = verdict->spread.lower_quartile;
    row.q3_s = verdict->spread.upper_quartile;
    row.max_s = verdict->spread.most;
    row.noisy = row.mad_s > NOISY_SPREAD * row.median_s;
    row.repetitions = (double)verdict->visits;
    row.kept = (double)verdict->kept_visits;
    row.samples = (double)verdict->samples;
    row.discarded = (double)(verdict->samples - verdict->kept_samples);
    row.team = (double)cell->team;
    SET_TEXT(row.cpu_kinds, "%s", kinds_of_team(&sweep->topology, cell->team).text);
    row.clock_hz = round(verdict->hertz);
    SET_TEXT(row.cores, "%s",
             !can_judge(sweep, cell) ? (strchr(row.cpu_kinds, '+') ? "mixed" : "shared")
             : verdict->quiet        ? "quiet"
                                     : "busy");
    SET_TEXT(row.timed, "%s", is_sliced(sweep, cell) ? "slices" : "calls");
    if (!verdict->quiet)
        SET_TEXT(row.note, "it seldom or never ran on quiet cores; these are its quietest visits");
    if (sweep->emulator)
        SET_TEXT(row.note, "emulated by %s; this time says nothing of real hardware",
                 sweep->emulator);
    if (group->problem.workload->unit) {
        SET_TEXT(row.unit, "%s", group->problem.workload->unit);
        row.rate = round(group->problem.items / row.median_s);
        row.per_cycle = group->problem.items / row.median_s / row.clock_hz / row.team;
        find_limit(sweep, group, cell, &row);
    }
    return row;
}

void record_timings(const sweep *sweep) {
    timings all = {0};
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i)) {
            if (cell->is_probe || (is_live(cell) && !cell->verdict.visits))
                continue;
            timing row = is_live(cell) ? timed_row(sweep, group_at(sweep, i), cell) : cell->row;
            append(&all.rows, &row, sizeof row);
        }
    write_timings(&all, sweep->folder.text);
    ssk_discard(&all.rows);
}

static void write_samples(gzFile file, const sweep *sweep, const cell *cell) {
    const timing *row = &cell->row;
    const sample *samples = cell->samples.data;
    for (const sample *one = samples; one != samples + sample_count(cell); one++)
        gzprintf(file, "%s,%s,%.0f,%.0f,%.0f,%.0f,%zu,%.2f,%.5g,%.5g,%.3f,%.4g,%.3f,%s,%zu\n",
                 row->kernel, row->isa, row->threads, row->dim, row->size, row->batch, one->visit,
                 one->at, one->seconds, one->calls, one->canary.pace, one->canary.hertz,
                 isnan(sweep->level) ? 0 : sweep->level,
                 one->canary.pace < cell->verdict.bar ? "busy core" : "", one->stands_for - 1);
}

/* One of Google Benchmark's repetitions for each visit. */
static void write_visits(FILE *stream, const cell *cell, const char **separator) {
    const timing *row = &cell->row;
    const sample *samples = cell->samples.data;
    char name[256];
    SET_TEXT(name, "%s/%s/omp:%.0f/dim:%.0f/size:%.0f/batch:%.0f/real_time", row->kernel, row->isa,
             row->threads, row->dim, row->size, row->batch);
    for (size_t first = 0, length; first < sample_count(cell); first += length, *separator = ",") {
        length = visit_length(samples + first, sample_count(cell) - first);
        sample visit = merge_visit(samples + first, length, cell->verdict.bar);
        bool kept = visit.calls > 0;
        visit = kept ? visit : merge_visit(samples + first, length, 0);
        fprintf(stream,
                "%s\n{\"name\":\"%s\",\"run_name\":\"%s\",\"run_type\":\"iteration\","
                "\"repetitions\":%zu,"
                "\"repetition_index\":%zu,\"threads\":1,\"iterations\":%.0f,\"real_time\":%.9g,"
                "\"cpu_time\":%.6g,\"time_unit\":\"ns\",\"kept\":%d}",
                *separator, name, name, cell->verdict.visits, visit.visit,
                fmax(round(visit.calls), 1), 1e9 * visit.seconds / visit.calls,
                1e9 * visit.cpu_seconds / visit.calls, kept);
    }
}

/* The folder may be shared, so the host's name and paths stay out of it. */
static void write_context(FILE *stream) {
    char *text = shim_blank_report();
    json_t *report = json_loads(text, 0, NULL), *described = json_object_get(report, "context");
    json_object_del(described, "host_name");
    json_object_del(described, "executable");
    if (json_dumpf(described, stream, JSON_REAL_PRECISION(9)) != 0)
        fputs("{}", stream);
    json_decref(report);
    free(text);
}

void record_samples(const sweep *sweep) {
    atomic_file visits = begin_result(sweep->folder.text, "benchmark.json");
    atomic_file samples = begin_result(sweep->folder.text, "samples.csv.gz");
    gzFile compressed = gzdopen(dup(fileno(samples.stream)), "wb");
    if (!compressed)
        must_io(ssk_io_failure(&io.message, samples.path, "write"));
    gzputs(compressed, "kernel,isa,threads,dim,size,batch,visit,at_s,seconds,calls,pace,clock_hz,"
                       "quiet_pace,discarded_for,busier_samples\n");
    fputs("{\"context\":", visits.stream);
    write_context(visits.stream);
    fputs(",\n\"benchmarks\":[", visits.stream);
    const char *separator = "";
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i)) {
            if (sample_count(cell))
                write_samples(compressed, sweep, cell);
            write_visits(visits.stream, cell, &separator);
        }
    fputs("\n]}\n", visits.stream);
    if (gzclose(compressed) != Z_OK)
        must_io(ssk_io_failure(&io.message, samples.path, "write"));
    finish_result(&samples);
    finish_result(&visits);
}
