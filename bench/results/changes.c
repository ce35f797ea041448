#include "results/changes.h"

#include "program/csv.h"
#include "results/best.h"
#include "results/cells.h"
#include "results/sheet.h"

enum { MOST_FAILURES_SHOWN = 8 };

typedef struct {
    const result_folder *base, *other;
    const change_report *to;
    size_t outcomes[OUTCOME_COUNT], lost, faster, slower, common;
    grid failures;
} comparison;

static bool is_emulated(const comparison *pair) {
    return emulator_of(pair->base->machine) || emulator_of(pair->other->machine);
}

static const char *gate_text(const comparison *pair, outcome outcome) {
    static const char *const texts[OUTCOME_COUNT] = {"passes", "cannot tell", "fails the gate"};
    return isinf(pair->to->allowed) ? "" : texts[outcome];
}

/* The row of `far` to set against a row of `own`: the same ISA's, or the best one's. */
static const timing *counterpart(const result_folder *far, const result_folder *own,
                                 const timing *row, bool best) {
    timing key = key_in(far, own, row);
    const timing *found = best ? fastest_timing(&far->timings, &key)
                               : find_timing(&far->timings, &key, (cell_change){0});
    return is_ok(found) ? found : NULL;
}

void write_change_header(FILE *csv) {
    fputs("folder,scope,kernel,base_isa,isa,threads,dim,size,batch,base_s,median_s,speedup,verdict,"
          "speedup_low,speedup_high,speedup_in_cycles,gate,emulated,machine,doubtful,top,build\n",
          csv);
}

static void write_csv_row(const comparison *pair, const char *scope, const timing *base,
                          const timing *other, interval speedup, const char *verdict,
                          const char *gate) {
    const timing *row = other ? other : base;
    for (size_t i = 0; i < COUNT_OF(pair->to->csv); i++) {
        FILE *csv = pair->to->csv[i];
        if (!csv)
            continue;
        write_csv_text(csv, pair->other->path);
        fprintf(csv, ",%s,", scope);
        write_csv_text(csv, row->kernel);
        write_text(csv, base ? base->isa : "");
        write_text(csv, other ? other->isa : "");
        const double numbers[] = {row->threads,
                                  row->dim,
                                  row->size,
                                  row->batch,
                                  base ? base->median_s : NAN,
                                  other ? other->median_s : NAN,
                                  speedup.value};
        for (size_t column = 0; column < COUNT_OF(numbers); column++)
            write_number(csv, numbers[column]);
        fprintf(csv, ",%s", verdict);
        write_number(csv, speedup.low);
        write_number(csv, speedup.high);
        write_number(csv, base && other ? speedup.value * base->clock_hz / other->clock_hz : NAN);
        fprintf(csv, ",%s,%d", gate, is_emulated(pair));
        write_text(csv, pair->other->label);
        write_number(csv, is_doubtful(base) || is_doubtful(other));
        write_number(csv, row->top);
        write_text(csv, row->build);
        fputc('\n', csv);
    }
}

static void add_key(grid *grid, const result_folder *folder, const timing *row) {
    add_name(grid, NULL, row);
    add_shape(grid, row);
    add_count(grid, row->threads);
    if (strcmp(row->build, folder->baseline) == 0)
        add_cell(grid, "%s", row->isa);
    else
        add_cell(grid, "%s of %s", row->isa, row->build);
}

static void add_failure(comparison *pair, const timing *row, const char *change) {
    if (pair->failures.cells / pair->failures.columns > MOST_FAILURES_SHOWN)
        return;
    add_key(&pair->failures, pair->base, row);
    add_cell(&pair->failures, "%s", change);
}

static void compare_setups(const comparison *pair) {
    grid grid = begin_grid("setting|first|second");
    json_t *keys = json_copy(pair->base->machine), *value;
    json_object_update_missing(keys, pair->other->machine);
    const char *key;
    json_object_foreach(keys, key, value) {
        char text[2][32];
        const char *first = machine_setting(pair->base->machine, key, text[0]);
        const char *second = machine_setting(pair->other->machine, key, text[1]);
        if (strcmp(first, second) == 0)
            continue;
        add_cell(&grid, "%s", key);
        add_cell(&grid, "%.70s", first);
        add_cell(&grid, "%.70s", second);
    }
    json_decref(keys);
    print_grid(&grid, pair->to->details, "How the set-ups differ");
}

static outcome add_contrast(const comparison *pair, grid *grid, const contrast *contrast,
                            const char *scope, const timing *base, const timing *other) {
    outcome outcome = outcome_of(contrast, pair->to->allowed);
    if (is_emulated(pair) && isfinite(pair->to->allowed))
        outcome = CANNOT_TELL;
    const char *gate = gate_text(pair, outcome);
    add_ratio(grid, speedup_of(contrast), mark_for(base, other));
    add_cell(grid, "%s%s%s", verdict_of(contrast), outcome == PASSES ? "" : ", ",
             outcome == PASSES ? "" : gate);
    write_csv_row(pair, scope, base, other, speedup_of(contrast), verdict_of(contrast), gate);
    return outcome;
}

static void compare_cells(comparison *pair, bool best) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA");
    if (best)
        add_column(&grid, false, "second's");
    static const char *const titles[] = {"first", "second", "in cycles", "speedup", "verdict"};
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        add_column(&grid, i + 1 < COUNT_OF(titles), "%s", titles[i]);
    EACH_TIMING (base, &pair->base->timings) {
        const timing *other = counterpart(pair->other, pair->base, base, best);
        if (counterpart(pair->base, pair->base, base, best) != base || !other)
            continue;
        contrast contrast = {0};
        add_pair(&contrast, pair->base, base, pair->other, other);
        add_key(&grid, pair->base, base);
        if (best)
            add_cell(&grid, "%s", other->isa);
        add_seconds(&grid, seconds_of(base));
        add_seconds(&grid, seconds_of(other));
        add_figure(&grid, scaled_by(speedup_of(&contrast), base->clock_hz / other->clock_hz), "x");
        outcome outcome = add_contrast(pair, &grid, &contrast, best ? "best" : "cell", base, other);
        /* The best ISAs count only where they are not cells in common already. */
        if (best && counterpart(pair->other, pair->base, base, false))
            continue;
        pair->common++;
        pair->outcomes[outcome]++;
        pair->faster += strcmp(verdict_of(&contrast), "faster") == 0;
        pair->slower += strcmp(verdict_of(&contrast), "slower") == 0;
        if (outcome == FAILS)
            add_failure(pair, base, ratio_text(speedup_of(&contrast), mark_for(base, other)).text);
    }
    print_grid(&grid, pair->to->details, "%s", best ? "Each task on its best ISA" : "Cell by cell");
}

static void list_lone_cells(comparison *pair) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|timed in|in the other");
    for (size_t second = 0; second < 2; second++) {
        const result_folder *own = second ? pair->other : pair->base,
                            *far = second ? pair->base : pair->other;
        EACH_TIMING (row, &own->timings) {
            timing key = key_in(far, own, row);
            const timing *twin = find_timing(&far->timings, &key, (cell_change){0});
            if (!is_ok(row) || is_ok(twin))
                continue;
            bool lost = !second && isfinite(pair->to->allowed) && is_lost(own, row, far);
            const char *gate = lost ? gate_text(pair, FAILS) : "",
                       *state = twin ? twin->status : "absent";
            pair->lost += lost;
            if (lost)
                add_failure(pair, row, state);
            add_key(&grid, own, row);
            add_cell(&grid, "%s", second ? "second" : "first");
            add_cell(&grid, "%s%s%s", state, lost ? ", " : "", gate);
            write_csv_row(pair, "cell", second ? NULL : row, second ? row : NULL,
                          (interval){NAN, NAN, NAN}, second ? "only second" : "only first", gate);
        }
    }
    print_grid(&grid, pair->to->details, "Cells that only one side has");
}

typedef enum { BY_KERNEL_AND_ISA, BY_KERNEL_AT_BEST, BY_DIM, GROUPING_COUNT } grouping;

static bool same_group(const timing *a, const timing *b, grouping grouping) {
    if (strcmp(a->build, b->build) != 0)
        return false;
    if (grouping == BY_DIM)
        return a->dim == b->dim;
    return strcmp(a->kernel, b->kernel) == 0 &&
           (grouping == BY_KERNEL_AT_BEST || strcmp(a->isa, b->isa) == 0);
}

/* No cells unless `like` is the first of its group, so that each group is reported once. */
static contrast contrast_group(const comparison *pair, const timing *like, grouping grouping) {
    contrast contrast = {0};
    bool best = grouping == BY_KERNEL_AT_BEST;
    EACH_TIMING (base, &pair->base->timings) {
        if (!same_group(base, like, grouping))
            continue;
        if (base < like)
            break;
        const timing *other = counterpart(pair->other, pair->base, base, best);
        if (other && counterpart(pair->base, pair->base, base, best) == base)
            add_pair(&contrast, pair->base, base, pair->other, other);
    }
    return contrast;
}

static void compare_means(const comparison *pair) {
    grid grid = begin_grid("cells of|ISA|>cells|>speedup|verdict");
    for (grouping grouping = 0; grouping < GROUPING_COUNT; grouping++)
        EACH_TIMING (first, &pair->base->timings) {
            contrast contrast = contrast_group(pair, first, grouping);
            if (!contrast.cells)
                continue;
            timing mean = blank_timing();
            SET_TEXT(mean.build, "%s", first->build);
            if (grouping == BY_DIM) {
                mean.dim = first->dim;
                add_cell(&grid, "dim %s", count_text(mean.dim).text);
            } else {
                SET_TEXT(mean.kernel, "%s", first->kernel);
                SET_TEXT(mean.isa, "%s", grouping == BY_KERNEL_AT_BEST ? "best" : first->isa);
                add_cell(&grid, "%s", mean.kernel);
            }
            add_cell(&grid, "%s", mean.isa);
            add_count(&grid, (double)contrast.cells);
            const char *scope = grouping == BY_DIM ? "dim" : "geomean";
            add_contrast(pair, &grid, &contrast, scope, &mean, &mean);
        }
    print_grid(&grid, pair->to->details, "Geometric means (above 1, the second is faster)");
}

static bool has_failed_cell(const result_folder *folder) {
    EACH_TIMING (row, &folder->timings)
        if (has_failed(row))
            return true;
    return false;
}

static bool conclude(const comparison *pair) {
    const char *name = pair->other->path;
    const size_t *counts = pair->outcomes;
    fflush(stdout);
    const result_folder *const sides[] = {pair->base, pair->other};
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        if (emulator_of(sides[i]->machine))
            tell("warning: %s was emulated by %s", sides[i]->path, emulator_of(sides[i]->machine));
    if (!pair->common)
        tell("%s and %s have no cell in common", pair->base->path, name);
    if (has_failed_cell(pair->other))
        tell("%s: a cell failed verification", name);
    if (isinf(pair->to->allowed))
        return true;
    bool fails = !pair->common || has_failed_cell(pair->other) || pair->lost || counts[FAILS];
    tell("%s: %s. Cells within %g%%: %zu; clearly slower: %zu; cannot tell: %zu; lost: %zu", name,
         fails                 ? "fails the gate"
         : counts[CANNOT_TELL] ? "nothing is clearly slower"
                               : "passes the gate",
         100 * expm1(pair->to->allowed), counts[PASSES], counts[FAILS], counts[CANNOT_TELL],
         pair->lost);
    return !fails;
}

bool report_changes(const result_folder *base, const result_folder *other,
                    const change_report *to) {
    comparison pair = {base, other, to,
                       .failures = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|>speedup")};
    if (to->details) {
        fputc('\n', to->details->stream);
        print_title(to->details, "First: %s. Second: %s", base->label, other->label);
    }
    compare_setups(&pair);
    compare_cells(&pair, false);
    list_lone_cells(&pair);
    compare_cells(&pair, true);
    compare_means(&pair);
    if (to->summary)
        print_note(to->summary, "count",
                   "Of the %zu cells that %s shares with %s, %zu are faster and %zu slower.",
                   pair.common, other->label, base->label, pair.faster, pair.slower);
    print_grid(
        &pair.failures, to->details ? NULL : to->summary, "%s fails the gate%s", other->label,
        pair.outcomes[FAILS] + pair.lost > MOST_FAILURES_SHOWN ? ", in these cells and more" : "");
    return conclude(&pair);
}

/* The rows of one build, as a folder that is named after it and shares the machine. */
static result_folder part_of(const result_folder *folder, const char *build) {
    result_folder part = {.path = build, .machine = json_incref(folder->machine)};
    SET_TEXT(part.label, "%s", build);
    SET_TEXT(part.baseline, "%s", build);
    EACH_TIMING (row, &folder->timings)
        if (strcmp(row->build, build) == 0)
            append(&part.timings.rows, row, sizeof *row);
    allow_for_luck(&part.timings);
    return part;
}

bool builds_pass_gate(const result_folder *folder, double allowed) {
    page terminal = {stdout, MARKDOWN, .width = 0};
    result_folder base = part_of(folder, folder->baseline);
    bool passed = true;
    EACH_TIMING (first, &folder->timings) {
        if (!is_first_of_build(&folder->timings, first) ||
            strcmp(first->build, folder->baseline) == 0)
            continue;
        result_folder other = part_of(folder, first->build);
        passed = report_changes(&base, &other, &(change_report){&terminal, .allowed = allowed}) &&
                 passed;
        free_folder(&other);
    }
    free_folder(&base);
    return passed;
}
