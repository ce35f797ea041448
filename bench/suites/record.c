/* A sweep's cells and samples, as files. */
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

#include "harness/shim.h"
#include "results/sample_file.h"
#include "suites/contests.h"

/* A cell is marked noisy if its median absolute deviation is above the first share of its median,
 * or its interval is wider than the second. */
#define NOISY_SPREAD 0.05
#define NOISY_WIDTH 0.07

enum { LEAST_FOR_P99 = 100 };

static timing timed_row(const sweep *sweep, const group *group, const cell *cell) {
    const verdict *verdict = &cell->verdict;
    timing row = cell->row;
    *row.note = '\0';
    row.median_s = verdict->seconds.value;
    row.low_s = verdict->seconds.low;
    row.high_s = verdict->seconds.high;
    row.mad_s = verdict->spread.mad;
    row.min_s = verdict->spread.least;
    row.q1_s = verdict->spread.lower_quartile;
    row.q3_s = verdict->spread.upper_quartile;
    row.max_s = verdict->spread.most;
    row.noisy =
        row.mad_s > NOISY_SPREAD * row.median_s || !(half_width(verdict->seconds) <= NOISY_WIDTH);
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
    if (group->setups.size) {
        interval setup = median_interval(group->setups.data, group->setups.size / sizeof(double));
        row.setup_s = setup.value;
        row.setup_low_s = setup.low;
        row.setup_high_s = setup.high;
    }
    size_t latencies = cell->latencies.size / sizeof(double);
    if (latencies) {
        summary calls = summarise(cell->latencies.data, latencies);
        row.latency_s = calls.median;
        row.latency_p99_s = latencies >= LEAST_FOR_P99 ? calls.last_percentile : NAN;
    }
    if (!verdict->quiet)
        SET_TEXT(row.note, "it seldom or never ran on quiet cores; these are its quietest visits");
    if (sweep->emulator)
        SET_TEXT(row.note, "emulated by %s; this time says nothing of real hardware",
                 sweep->emulator);
    if (group->workload.unit) {
        SET_TEXT(row.unit, "%s", group->workload.unit);
        row.rate = round(group->work.items / row.median_s);
        row.per_cycle = group->work.items / row.median_s / row.clock_hz / row.team;
        find_limit(sweep, group, cell, &row);
    }
    return row;
}

void record_timings(const sweep *sweep) {
    timings all = {0};
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i)) {
            bool is_timed = is_live(cell) && cell->verdict.visits && cell->team;
            if (cell->is_probe || (is_live(cell) && !is_timed && !cell->is_resumed))
                continue;
            timing row = is_timed ? timed_row(sweep, group_at(sweep, i), cell) : cell->row;
            if (is_live(cell))
                SET_TEXT(row.status, "ok");
            append(&all.rows, &row, sizeof row);
        }
    atomic_file file = begin_result(sweep->folder.text, "timings.csv");
    print_timings(&all, file.stream);
    finish_result(&file);
    ssk_discard(&all.rows);
}

static void write_samples(FILE *stream, const sweep *sweep, const cell *cell) {
    const timing *key = &cell->row;
    sample_row row = {.threads = key->threads,
                      .dim = key->dim,
                      .size = key->size,
                      .batch = key->batch,
                      .top = key->top,
                      .entrant = cell->entrant ? cell->entrant->number : NAN,
                      .quiet_pace = isnan(sweep->level) ? 0 : sweep->level};
    SET_TEXT(row.kernel, "%s", key->kernel);
    SET_TEXT(row.isa, "%s", key->isa);
    SET_TEXT(row.build, "%s", key->build);
    for (size_t i = 0; i < sample_count(cell); i++) {
        const sample *one = (const sample *)cell->samples.data + i;
        row.visit = (double)one->visit;
        row.process = (double)one->process;
        row.at_s = one->at;
        row.seconds = one->seconds;
        row.cpu_seconds = one->cpu_seconds;
        row.calls = one->calls;
        row.pace = one->canary.pace;
        row.clock_hz = round(one->canary.hertz);
        row.lost = one->canary.lost;
        row.busier_samples = (double)(one->stands_for - 1);
        SET_TEXT(row.discarded_for, "%s",
                 quietness(one->canary) >= cell->verdict.bar ? ""
                 : one->canary.pace >= cell->verdict.bar     ? "pre-emption"
                                                             : "busy core");
        print_row(stream, &sample_layout, &row);
    }
}

void record_samples(const sweep *sweep) {
    char *text = NULL;
    size_t bytes = 0;
    FILE *stream = open_memstream(&text, &bytes);
    if (!stream)
        die("out of memory");
    print_header(stream, &sample_layout);
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            write_samples(stream, sweep, cell);
    if (fclose(stream) != 0)
        die("out of memory");
    atomic_file file = begin_result(sweep->folder.text, SAMPLE_FILE);
    gzFile compressed = gzdopen(dup(fileno(file.stream)), "wb1");
    if (!compressed || gzfwrite(text, 1, bytes, compressed) != bytes || gzclose(compressed) != Z_OK)
        must_io(ssk_io_failure(&io.message, file.path, "write"));
    finish_result(&file);
    free(text);
}

/* One of Google Benchmark's repetitions for each visit, and then the cell's time as their median.
 */
static void write_visits(FILE *stream, const cell *cell, const char **separator) {
    const timing *row = &cell->row;
    const sample *samples = cell->samples.data;
    char name[1024], top[32] = "", build[64] = "";
    if (row->top > 0 && row->top != (double)USUAL_TOP)
        SET_TEXT(top, "/top:%.0f", row->top);
    if (strcmp(row->build, OWN_BUILD) != 0)
        SET_TEXT(build, "/build:%s", row->build);
    SET_TEXT(name, "%s/%s/omp:%.0f/dim:%.0f/size:%.0f/batch:%.0f%s%s/real_time", row->kernel,
             row->isa, row->threads, row->dim, row->size, row->batch, top, build);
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
                1e9 * fmax(visit.cpu_seconds, 0) / visit.calls, kept);
    }
    if (!is_live(cell) || !cell->verdict.visits)
        return;
    sample all = merge_visit(samples, sample_count(cell), 0);
    double median = 1e9 * cell->verdict.seconds.value;
    fprintf(stream,
            ",\n{\"name\":\"%s_median\",\"run_name\":\"%s\",\"run_type\":\"aggregate\","
            "\"repetitions\":%zu,\"threads\":1,\"aggregate_name\":\"median\","
            "\"aggregate_unit\":\"time\",\"iterations\":%zu,\"real_time\":%.9g,"
            "\"cpu_time\":%.6g,\"time_unit\":\"ns\"}",
            name, name, cell->verdict.visits, cell->verdict.kept_visits, median,
            median * fmax(all.cpu_seconds, 0) / all.seconds);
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

void record_visits(const sweep *sweep) {
    atomic_file visits = begin_result(sweep->folder.text, "benchmark.json");
    fputs("{\"context\":", visits.stream);
    write_context(visits.stream);
    fputs(",\n\"benchmarks\":[", visits.stream);
    const char *separator = "";
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            write_visits(visits.stream, cell, &separator);
    fputs("\n]}\n", visits.stream);
    finish_result(&visits);
}
