#include "results/cells.h"

void add_isa_columns(grid *grid, const row_list *isas) {
    for (size_t i = 0; i < isas->count; i++)
        add_column(grid, true, "%s", isas->at[i]->isa);
}

void add_name(grid *grid, const timings *all, const timing *row) {
    short_text size = {""}, top = {""};
    for (size_t i = 0; all && i < timing_count(all); i++) {
        const timing *other = timing_at(all, i);
        if (other->size != row->size && strcmp(other->kernel, row->kernel) == 0 &&
            is_method(other) == is_method(row))
            SET_TEXT(size.text, ", size %.0f", row->size);
    }
    if (row->top > 0 && row->top != (double)USUAL_TOP)
        SET_TEXT(top.text, ", top %.0f", row->top);
    add_cell(grid, "%s%s%s", row->kernel, size.text, top.text);
}

void add_problem(grid *grid, const timings *all, const timing *row) {
    add_name(grid, all, row);
    if (row->batch > 1)
        add_cell(grid, "%s x %s", count_text(row->batch).text, count_text(row->dim).text);
    else
        add_count(grid, row->dim);
}

void add_shape(grid *grid, const timing *row) {
    add_count(grid, row->dim);
    add_count(grid, row->size > 0 ? row->size : NAN);
    add_count(grid, row->batch);
}

const char *mark_for(const timing *a, const timing *b) {
    return is_doubtful(a) || is_doubtful(b) ? "?" : "";
}

void add_speedup(grid *grid, const timing *baseline, const timing *row) {
    add_ratio(grid, speedup_over(baseline, row), baseline == row ? "" : mark_for(baseline, row));
}

void add_time(grid *grid, const timing *baseline, const timing *row) {
    short_text speedup = ratio_text(speedup_over(baseline == row ? NULL : baseline, row), "");
    add_cell(grid, "%s%s%s%s", seconds_text(seconds_of(row)).text, *speedup.text ? ", " : "",
             speedup.text, is_ok(row) ? mark_for(baseline, row) : "");
}

interval rate_like(const timing *row, double rate) {
    return (interval){rate, rate * row->median_s / row->high_s, rate * row->median_s / row->low_s};
}

void add_throughput(grid *grid, const timing *row) {
    char unit[sizeof row->unit + 8];
    SET_TEXT(unit, " G%s%s", strcmp(row->unit, "B/s") == 0 ? "" : " ", row->unit);
    add_figure(grid, rate_like(row, row->rate / 1e9), unit);
}

void add_efficiency(grid *grid, const timing *row) {
    char unit[sizeof row->unit + 8];
    SET_TEXT(unit, " %.*s", (int)strcspn(row->unit, "/"), row->unit);
    add_figure(grid, rate_like(row, row->per_cycle), unit);
    if (row->limit_rate > 0)
        add_cell(grid, "%.0f%% %s", 100 * row->rate / row->limit_rate, row->limit);
    else
        add_cell(grid, "%s", "");
}
