/* `compare`: each later folder against the first. */
#include "commands.h"
#include "program/csv.h"
#include "results/best.h"
#include "results/folder.h"
#include "results/gate.h"
#include "results/grid.h"

static const flag flags[] = {
    {"fail-slower", "PERCENT", "exit with 1 if a cell is lost, or clearly this much slower"},
    {"csv", NULL, "print the ratios as CSV instead of tables"},
    {"out", "FILE", "also write that CSV to a file"},
    {0},
};

typedef struct {
    const side *base, *other;
    FILE *text, *csv[2]; /* any may be NULL */
    double allowed;      /* the gate's slowdown, as a logarithm; infinite without a gate */
    size_t outcomes[OUTCOME_COUNT], lost;
    bool mean_fails;
} comparison;

static bool is_emulated(const comparison *pair) {
    return emulator_of(pair->base->machine) || emulator_of(pair->other->machine);
}

static const char *gate_text(const comparison *pair, outcome outcome) {
    static const char *const texts[OUTCOME_COUNT] = {"passes", "cannot tell", "fails the gate"};
    return isinf(pair->allowed) ? "" : texts[outcome];
}

/* The row of `side` to set against `row`: the same ISA's, or the best one's. */
static const timing *counterpart(const side *side, const timing *row, bool best) {
    const timing *found = best ? fastest_timing(&side->timings, row)
                               : find_timing(&side->timings, row, NULL, NULL, 0);
    return is_ok(found) ? found : NULL;
}

static void write_csv_row(const comparison *pair, const char *scope, const timing *base,
                          const timing *other, interval speedup, const char *verdict,
                          const char *gate) {
    const timing *row = other ? other : base;
    for (size_t i = 0; i < COUNT_OF(pair->csv); i++) {
        FILE *csv = pair->csv[i];
        if (!csv)
            continue;
        write_csv_text(csv, pair->other->folder);
        fprintf(csv, ",%s,", scope);
        write_csv_text(csv, row->kernel);
        for (size_t column = 0; column < 2; column++) {
            const timing *of = column ? other : base;
            fputc(',', csv);
            write_csv_text(csv, of ? of->isa : "");
        }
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
        fprintf(csv, ",%s,%d\n", gate, is_emulated(pair));
    }
}

static void show(const comparison *pair, grid *grid, const char *heading) {
    if (pair->text)
        print_grid(grid, heading, pair->text);
    ssk_discard(&grid->text);
}

static void add_key(grid *grid, const timing *row) {
    add_cell(grid, "%s", row->kernel);
    const double numbers[] = {row->dim, row->size, row->batch, row->threads};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        add_count(grid, numbers[i]);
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
    show(pair, &grid, "How the set-ups differ");
}

static outcome add_contrast(const comparison *pair, grid *grid, const contrast *contrast,
                            const char *scope, const timing *base, const timing *other) {
    outcome outcome = outcome_of(contrast, pair->allowed);
    if (is_emulated(pair) && isfinite(pair->allowed))
        outcome = CANNOT_TELL;
    const char *gate = gate_text(pair, outcome);
    add_ratio(grid, speedup_of(contrast), is_busy(base) || is_busy(other) ? "?" : "");
    add_cell(grid, "%s%s%s", verdict_of(contrast), outcome == PASSES ? "" : ", ",
             outcome == PASSES ? "" : gate);
    write_csv_row(pair, scope, base, other, speedup_of(contrast), verdict_of(contrast), gate);
    return outcome;
}

static void compare_cells(comparison *pair, bool best) {
    grid grid = begin_grid(
        "kernel|>dim|>size|>batch|>threads|ISA|>first|>second|>in cycles|>speedup|verdict");
    for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
        const timing *base = timing_at(&pair->base->timings, i),
                     *other = counterpart(pair->other, base, best);
        if (counterpart(pair->base, base, best) != base || !other)
            continue;
        contrast contrast = {0};
        add_pair(&contrast, pair->base, base, pair->other, other);
        add_key(&grid, base);
        add_cell(&grid, "%s%s%s", base->isa, best ? ", " : "", best ? other->isa : "");
        add_seconds(&grid, seconds_of(base));
        add_seconds(&grid, seconds_of(other));
        add_figure(&grid, scaled_by(speedup_of(&contrast), base->clock_hz / other->clock_hz), "x");
        outcome outcome = add_contrast(pair, &grid, &contrast, best ? "best" : "cell", base, other);
        /* The best ISAs count only where they are not cells in common already. */
        pair->outcomes[outcome] += !best || !counterpart(pair->other, base, false);
    }
    show(pair, &grid, best ? "Best ISA against best ISA" : "Cell by cell");
}

static void list_lone_cells(comparison *pair) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|timed in|in the other");
    for (size_t second = 0; second < 2; second++) {
        const side *own = second ? pair->other : pair->base,
                   *far = second ? pair->base : pair->other;
        for (size_t i = 0; i < timing_count(&own->timings); i++) {
            const timing *row = timing_at(&own->timings, i),
                         *twin = find_timing(&far->timings, row, NULL, NULL, 0);
            if (!is_ok(row) || is_ok(twin))
                continue;
            bool lost = !second && isfinite(pair->allowed) && is_lost(own, row, far);
            const char *gate = lost ? gate_text(pair, FAILS) : "";
            pair->lost += lost;
            add_key(&grid, row);
            add_cell(&grid, "%s", row->isa);
            add_cell(&grid, "%s", second ? "second" : "first");
            add_cell(&grid, "%s%s%s", twin ? twin->status : "absent", lost ? ", " : "", gate);
            write_csv_row(pair, "cell", second ? NULL : row, second ? row : NULL,
                          (interval){NAN, NAN, NAN}, second ? "only second" : "only first", gate);
        }
    }
    show(pair, &grid, "Cells that only one side has");
}

typedef enum { BY_KERNEL_AND_ISA, BY_KERNEL_AT_BEST, BY_DIM, GROUPING_COUNT } grouping;

static bool same_group(const timing *a, const timing *b, grouping grouping) {
    if (grouping == BY_DIM)
        return a->dim == b->dim;
    return strcmp(a->kernel, b->kernel) == 0 &&
           (grouping == BY_KERNEL_AT_BEST || strcmp(a->isa, b->isa) == 0);
}

/* No cells unless `like` is the first of its group, so that each group is reported once. */
static contrast contrast_group(const comparison *pair, const timing *like, grouping grouping) {
    contrast contrast = {0};
    bool best = grouping == BY_KERNEL_AT_BEST;
    for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
        const timing *base = timing_at(&pair->base->timings, i);
        if (!same_group(base, like, grouping))
            continue;
        if (base < like)
            break;
        const timing *other = counterpart(pair->other, base, best);
        if (other && counterpart(pair->base, base, best) == base)
            add_pair(&contrast, pair->base, base, pair->other, other);
    }
    return contrast;
}

static void compare_means(comparison *pair) {
    grid grid = begin_grid("cells of|ISA|>cells|>speedup|verdict");
    for (grouping grouping = 0; grouping < GROUPING_COUNT; grouping++)
        for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
            const timing *first = timing_at(&pair->base->timings, i);
            contrast contrast = contrast_group(pair, first, grouping);
            if (!contrast.cells)
                continue;
            timing mean = blank_timing();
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
            pair->mean_fails |= add_contrast(pair, &grid, &contrast, scope, &mean, &mean) == FAILS;
        }
    show(pair, &grid, "Geometric means (above 1, the second is faster)");
}

static bool has_failed_cell(const side *side) {
    for (size_t i = 0; i < timing_count(&side->timings); i++)
        if (strcmp(timing_at(&side->timings, i)->status, "failed") == 0)
            return true;
    return false;
}

/* Returns whether the gate passes, or there is none. */
static bool conclude(const comparison *pair) {
    const char *name = pair->other->folder;
    const size_t *counts = pair->outcomes;
    size_t common = counts[PASSES] + counts[CANNOT_TELL] + counts[FAILS];
    for (const side *side = pair->base; side; side = side == pair->base ? pair->other : NULL)
        if (emulator_of(side->machine))
            tell("warning: %s was emulated by %s", side->folder, emulator_of(side->machine));
    if (!common)
        tell("%s and %s have no cell in common", pair->base->folder, name);
    if (has_failed_cell(pair->other))
        tell("%s: a cell failed verification", name);
    if (isinf(pair->allowed))
        return true;
    bool fails =
        !common || has_failed_cell(pair->other) || pair->lost || counts[FAILS] || pair->mean_fails;
    fflush(stdout);
    tell("%s: %s. Cells within %g%%: %zu; clearly slower: %zu; cannot tell: %zu; lost: %zu%s", name,
         fails                 ? "fails the gate"
         : counts[CANNOT_TELL] ? "nothing is clearly slower"
                               : "passes the gate",
         100 * expm1(pair->allowed), counts[PASSES], counts[FAILS], counts[CANNOT_TELL], pair->lost,
         pair->mean_fails ? ". A mean over cells is clearly slower" : "");
    return !fails;
}

static bool compare_sides(comparison *pair) {
    if (pair->text) {
        fputs("# First: ", pair->text);
        print_markdown_text(pair->text, pair->base->folder);
        fputs(". Second: ", pair->text);
        print_markdown_text(pair->text, pair->other->folder);
        fputc('\n', pair->text);
        if (is_emulated(pair))
            fputs("\n**Emulated: these ratios say nothing of real hardware.**\n", pair->text);
    }
    compare_setups(pair);
    compare_cells(pair, false);
    list_lone_cells(pair);
    compare_cells(pair, true);
    compare_means(pair);
    return conclude(pair);
}

static int run(const arguments *arguments) {
    double percent = flag_real(arguments, "fail-slower", INFINITY);
    if (percent < 0)
        die_of_usage("--fail-slower takes a percentage from 0 up");
    pool pool = {0};
    side *sides = take(&pool, arguments->operand_count, sizeof *sides);
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *folder = arguments->operands[i];
        sides[i] = (side){folder, read_timings(folder), read_machine(folder)};
    }
    atomic_file file = {0};
    if (flag_text(arguments, "out"))
        must_io(ssk_atomic_open(&io.message, flag_text(arguments, "out"), &file));
    bool csv = flag_text(arguments, "csv"), passed = true;
    comparison pair = {.base = sides,
                       .text = csv ? NULL : stdout,
                       .csv = {csv ? stdout : NULL, file.stream},
                       .allowed = log1p(percent / 100)};
    for (size_t i = 0; i < COUNT_OF(pair.csv); i++)
        if (pair.csv[i])
            fputs("folder,scope,kernel,base_isa,isa,threads,dim,size,batch,base_s,median_s,speedup,"
                  "verdict,speedup_low,speedup_high,speedup_in_cycles,gate,emulated\n",
                  pair.csv[i]);
    for (size_t i = 1; i < arguments->operand_count; i++) {
        comparison afresh = pair;
        afresh.other = &sides[i];
        passed = compare_sides(&afresh) && passed;
    }
    if (file.stream)
        finish_result(&file);
    for (size_t i = 0; i < arguments->operand_count; i++) {
        ssk_discard(&sides[i].timings.rows);
        json_decref(sides[i].machine);
    }
    ssk_release(&pool);
    return passed ? 0 : 1;
}

const command compare_command = {
    "compare",
    "DIR DIR...",
    "Line result folders up against the first.",
    "compare results/before results/after --fail-slower 10",
    2,
    SIZE_MAX,
    {flags},
    run,
};
