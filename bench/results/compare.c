/* `compare`: each later folder against the first. */
#include "commands.h"
#include "program/csv.h"
#include "results/folder.h"
#include "results/grid.h"
#include "results/timings.h"

/* Two runs differ by more than the repetitions within one show: clocks and placement drift. */
#define DRIFT 0.05

static const flag flags[] = {
    {"fail-slower", "PERCENT", "exit with 1 if a kernel is this much slower, beyond noise"},
    {"csv", NULL, "print the ratios as CSV instead of tables"},
    {"out", "FILE", "also write that CSV to a file"},
    {0},
};

typedef struct {
    const char *folder;
    timings timings;
    json_t *machine;
} side;

/* Means of logarithms over some cells. The sure parts are what is left if noise did its worst. */
typedef struct {
    size_t cells;
    double speedup, surely_slower, surely_faster;
} contrast;

typedef struct {
    const side *base, *other;
    FILE *text, *csv[2]; /* any may be NULL */
} comparison;

/* Noise only adds time, so the fastest repetition bounds the true time from below. */
static double fast_end(const timing *row) {
    return row->min_s > 0 ? row->min_s : fmax(row->median_s - 2 * row->mad_s, row->median_s / 4);
}

static double slow_end(const timing *row) {
    return row->q3_s > 0 ? row->q3_s : row->median_s + 2 * row->mad_s;
}

static void add_pair(contrast *contrast, const timing *base, const timing *other) {
    double count = (double)++contrast->cells;
    contrast->speedup += (log(base->median_s / other->median_s) - contrast->speedup) / count;
    contrast->surely_slower +=
        (log(fast_end(other) / slow_end(base)) - contrast->surely_slower) / count;
    contrast->surely_faster +=
        (log(fast_end(base) / slow_end(other)) - contrast->surely_faster) / count;
}

static const char *verdict_of(const contrast *contrast) {
    return contrast->surely_slower > log1p(DRIFT)   ? "slower"
           : contrast->surely_faster > log1p(DRIFT) ? "faster"
                                                    : "noise";
}

/* The row of `side` to set against `row`: the same ISA's, or the best one's. */
static const timing *counterpart(const side *side, const timing *row, bool best) {
    const timing *found = best ? fastest_timing(&side->timings, row)
                               : find_timing(&side->timings, row, NULL, NULL, 0);
    return is_ok(found) ? found : NULL;
}

static void write_csv_row(const comparison *pair, const char *scope, const timing *base,
                          const timing *other, double speedup, const char *verdict) {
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
                                  speedup};
        for (size_t column = 0; column < COUNT_OF(numbers); column++)
            write_number(csv, numbers[column]);
        fprintf(csv, ",%s\n", verdict);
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

static void compare_cells(const comparison *pair, bool best) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|>first|>second|>speedup|verdict");
    for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
        const timing *base = timing_at(&pair->base->timings, i),
                     *other = counterpart(pair->other, base, best);
        if (counterpart(pair->base, base, best) != base || !other)
            continue;
        contrast contrast = {0};
        add_pair(&contrast, base, other);
        add_key(&grid, base);
        add_cell(&grid, "%s%s%s", base->isa, best ? ", " : "", best ? other->isa : "");
        add_seconds(&grid, base->median_s);
        add_seconds(&grid, other->median_s);
        add_ratio(&grid, exp(contrast.speedup));
        add_cell(&grid, "%s", verdict_of(&contrast));
        write_csv_row(pair, best ? "best" : "cell", base, other, exp(contrast.speedup),
                      verdict_of(&contrast));
    }
    show(pair, &grid, best ? "Best ISA against best ISA" : "Cell by cell");
}

static void list_lone_cells(const comparison *pair) {
    grid grid = begin_grid("kernel|>dim|>size|>batch|>threads|ISA|timed in|in the other");
    for (size_t second = 0; second < 2; second++) {
        const side *own = second ? pair->other : pair->base,
                   *far = second ? pair->base : pair->other;
        for (size_t i = 0; i < timing_count(&own->timings); i++) {
            const timing *row = timing_at(&own->timings, i),
                         *twin = find_timing(&far->timings, row, NULL, NULL, 0);
            if (!is_ok(row) || is_ok(twin))
                continue;
            add_key(&grid, row);
            add_cell(&grid, "%s", row->isa);
            add_cell(&grid, "%s", second ? "second" : "first");
            add_cell(&grid, "%s", twin ? twin->status : "absent");
            write_csv_row(pair, "cell", second ? NULL : row, second ? row : NULL, NAN,
                          second ? "only second" : "only first");
        }
    }
    show(pair, &grid, "Cells that only one side has");
}

/* Over a kernel's cells with the ISA of `like`, or with each side's best. No cells unless `like` is
 * the first of them, so that each group is reported once. */
static contrast contrast_group(const comparison *pair, const timing *like, bool best) {
    contrast contrast = {0};
    for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
        const timing *base = timing_at(&pair->base->timings, i);
        if (strcmp(base->kernel, like->kernel) != 0 || (!best && strcmp(base->isa, like->isa) != 0))
            continue;
        if (base < like)
            break;
        const timing *other = counterpart(pair->other, base, best);
        if (other && counterpart(pair->base, base, best) == base)
            add_pair(&contrast, base, other);
    }
    return contrast;
}

/* Gives the worst slowdown that noise cannot explain, as a logarithm; NaN without common cells. */
static double compare_means(const comparison *pair, double allowed) {
    grid grid = begin_grid("kernel|ISA|>cells|>speedup|verdict");
    double worst = NAN;
    for (size_t best = 0; best < 2; best++)
        for (size_t i = 0; i < timing_count(&pair->base->timings); i++) {
            const timing *first = timing_at(&pair->base->timings, i);
            contrast contrast = contrast_group(pair, first, best);
            if (!contrast.cells)
                continue;
            timing mean = blank_timing();
            SET_TEXT(mean.kernel, "%s", first->kernel);
            SET_TEXT(mean.isa, "%s", best ? "best" : first->isa);
            add_cell(&grid, "%s", mean.kernel);
            add_cell(&grid, "%s", mean.isa);
            add_count(&grid, (double)contrast.cells);
            add_ratio(&grid, exp(contrast.speedup));
            add_cell(&grid, "%s%s", verdict_of(&contrast),
                     contrast.surely_slower > allowed ? ", fails the gate" : "");
            write_csv_row(pair, "geomean", &mean, &mean, exp(contrast.speedup),
                          verdict_of(&contrast));
            worst = fmax(worst, contrast.surely_slower);
        }
    show(pair, &grid, "Geometric means (above 1, the second is faster)");
    return worst;
}

static bool has_failed_cell(const side *side) {
    for (size_t i = 0; i < timing_count(&side->timings); i++)
        if (strcmp(timing_at(&side->timings, i)->status, "failed") == 0)
            return true;
    return false;
}

/* Returns whether the gate passes; without one, `percent` is infinite. */
static bool compare_sides(const comparison *pair, double percent) {
    if (pair->text) {
        fputs("# First: ", pair->text);
        print_markdown_text(pair->text, pair->base->folder);
        fputs(". Second: ", pair->text);
        print_markdown_text(pair->text, pair->other->folder);
        fputc('\n', pair->text);
    }
    compare_setups(pair);
    compare_cells(pair, false);
    list_lone_cells(pair);
    compare_cells(pair, true);
    double allowed = log1p(fmax(percent / 100, DRIFT)), worst = compare_means(pair, allowed);
    if (isnan(worst))
        tell("%s and %s have no cell in common", pair->base->folder, pair->other->folder);
    else if (worst > allowed)
        tell("%s: a kernel is at least %.0f%% slower", pair->other->folder, 100 * expm1(worst));
    if (has_failed_cell(pair->other))
        tell("%s: a cell failed verification", pair->other->folder);
    return isinf(percent) || (worst <= allowed && !has_failed_cell(pair->other));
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
        must(ssk_atomic_open(context, flag_text(arguments, "out"), &file));
    bool csv = flag_text(arguments, "csv"), passed = true;
    comparison pair = {sides, NULL, csv ? NULL : stdout, {csv ? stdout : NULL, file.stream}};
    for (size_t i = 0; i < COUNT_OF(pair.csv); i++)
        if (pair.csv[i])
            fputs("folder,scope,kernel,base_isa,isa,threads,dim,size,batch,base_s,median_s,speedup,"
                  "verdict\n",
                  pair.csv[i]);
    for (pair.other = sides + 1; pair.other < sides + arguments->operand_count; pair.other++)
        passed = compare_sides(&pair, percent) && passed;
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
