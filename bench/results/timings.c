#include "results/timings.h"

#include "program/csv.h"
#include "results/folder.h"
#include "results/sheet.h"

#define NUMBER(name) NUMBER_COLUMN(timing, name)
#define WHOLE(name) WHOLE_COLUMN(timing, name)
#define TEXT(name) TEXT_COLUMN(timing, name)

/* The first ten are required. New ones go at the end. */
static const column columns[] = {
    TEXT(kernel),         TEXT(isa),           WHOLE(threads),     WHOLE(dim),
    WHOLE(size),          WHOLE(batch),        TEXT(status),       NUMBER(median_s),
    NUMBER(mad_s),        NUMBER(repetitions), NUMBER(min_s),      NUMBER(q1_s),
    NUMBER(q3_s),         NUMBER(max_s),       NUMBER(noisy),      NUMBER(rate),
    TEXT(unit),           TEXT(limit),         NUMBER(limit_rate), NUMBER(extra_bytes),
    TEXT(suite),          NUMBER(setup_s),     NUMBER(angle_rmse), TEXT(note),
    NUMBER(low_s),        NUMBER(high_s),      TEXT(cores),        TEXT(timed),
    NUMBER(kept),         NUMBER(samples),     NUMBER(discarded),  NUMBER(team),
    NUMBER(clock_hz),     NUMBER(per_cycle),   NUMBER(whole_s),    NUMBER(setup_low_s),
    NUMBER(setup_high_s), TEXT(cpu_kinds),     TEXT(checked),      NUMBER(workers),
    WHOLE(top),           TEXT(build),         NUMBER(latency_s),  NUMBER(latency_p99_s),
};
static const sheet_layout layout = {columns, COUNT_OF(columns), .required = 10};

timing blank_timing(void) {
    timing row;
    clear_row(&layout, &row);
    SET_TEXT(row.suite, "kernels");
    return row;
}

/* Released folders have no such column. */
static double top_of(const timing *row) {
    return row->top > 0 ? row->top : (double)USUAL_TOP;
}

bool same_variant(const timing *a, const timing *b) {
    return a->size == b->size && a->batch == b->batch && top_of(a) == top_of(b) &&
           is_method(a) == is_method(b) && strcmp(a->kernel, b->kernel) == 0;
}

bool same_problem(const timing *a, const timing *b) {
    return a->dim == b->dim && same_variant(a, b);
}

bool same_task(const timing *a, const timing *b) {
    return a->threads == b->threads && same_problem(a, b) && strcmp(a->build, b->build) == 0;
}

timing varied(const timing *like, cell_change change) {
    timing key = *like;
    if (change.kernel)
        SET_TEXT(key.kernel, "%s", change.kernel);
    if (change.isa)
        SET_TEXT(key.isa, "%s", change.isa);
    if (change.build)
        SET_TEXT(key.build, "%s", change.build);
    key.threads = change.threads > 0 ? change.threads : like->threads;
    key.dim = change.dim > 0 ? change.dim : like->dim;
    return key;
}

const timing *find_timing(const timings *all, const timing *like, cell_change change) {
    timing key = varied(like, change);
    EACH_TIMING (row, all)
        if (same_task(row, &key) && strcmp(row->isa, key.isa) == 0)
            return row;
    return NULL;
}

bool is_first_of_build(const timings *all, const timing *row) {
    const timing *first = timing_at(all, 0);
    while (strcmp(first->build, row->build) != 0)
        first++;
    return first == row;
}

bool has_build(const timings *all, const char *build) {
    EACH_TIMING (row, all)
        if (strcmp(row->build, build) == 0)
            return true;
    return false;
}

interval speedup_over(const timing *baseline, const timing *row) {
    return baseline == row && is_ok(row) ? (interval){1, 1, 1}
                                         : ratio_of(seconds_of(baseline), seconds_of(row));
}

interval plausible_seconds(const timing *row) {
    const double drift = 0.035; /* beyond what one run's repetitions show */
    if (!is_ok(row) || (row->low_s > 0 && row->high_s > 0))
        return seconds_of(row);
    double doubt = 1 + drift + row->mad_s / row->median_s;
    if (row->repetitions < 2 || is_busy(row))
        doubt *= NEIGHBOUR_FACTOR;
    double least = row->min_s > 0 ? fmin(row->min_s, row->median_s) : row->median_s;
    return (interval){row->median_s, least / doubt, row->median_s * doubt};
}

void write_cell_key(FILE *stream, const timing *row) {
    write_csv_text(stream, row->kernel);
    write_text(stream, row->isa);
    fprintf(stream, ",%.0f,%.0f,%.0f,%.0f", row->threads, row->dim, row->size, row->batch);
}

void print_timings(const timings *all, FILE *stream) {
    print_header(stream, &layout);
    EACH_TIMING (row, all)
        print_row(stream, &layout, row);
}

static void check_row(const sheet *file, const timings *all, const timing *row) {
    if (!*row->kernel || !*row->isa || !(row->threads >= 1) ||
        isnan(row->dim + row->size + row->batch))
        DIE_AT(file, "%s", "a row needs a kernel, an ISA, and whole threads, dim, size and batch");
    if (!is_ok(row) && strcmp(row->status, "skipped") != 0 && !has_failed(row))
        DIE_AT(file, "status '%s' is not ok, skipped or failed", row->status);
    if (is_ok(row) &&
        !(row->median_s > 0 && isfinite(row->median_s) && row->mad_s >= 0 && row->repetitions >= 1))
        DIE_AT(file, "%s", "an ok row needs a positive median_s, a mad_s and repetitions");
    if (row->low_s > row->median_s || row->high_s < row->median_s)
        DIE_AT(file, "%s", "median_s lies outside low_s and high_s");
    if (find_timing(all, row, (cell_change){0}))
        DIE_AT(file, "this cell of %s appears twice", row->kernel);
}

timings read_timings(const char *folder) {
    result_path path = path_in(folder, "timings.csv");
    sheet file;
    open_sheet(&file, path.text, &layout);
    timings all = {.from_one_process = !has_column(&file, "build")};
    for (timing row; next_row(&file, &row); append(&all.rows, &row, sizeof row)) {
        if (!*row.build)
            SET_TEXT(row.build, OWN_BUILD);
        check_row(&file, &all, &row);
    }
    close_sheet(&file);
    return all;
}
