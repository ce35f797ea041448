#include "results/gate.h"

#include "base/isas.h"
#include "results/best.h"
#include "results/folder.h"

/* Any one of hundreds of cells can fail the gate, so each needs more than 95% confidence. */
#define MANY_CELLS_FACTOR 1.5
/* A process can keep one cell this much slower than the next does, by where its code was loaded. */
#define LUCK_OF_A_PROCESS 1.2
/* Above this share of the read limit, a cell follows the memory's state. */
#define FOLLOWS_MEMORY 0.3

static bool same_setting(const side *base, const side *other, const char *key) {
    char texts[2][32];
    return strcmp(machine_setting(base->machine, key, texts[0]),
                  machine_setting(other->machine, key, texts[1])) == 0;
}

static bool same_cpu(const side *base, const side *other) {
    return same_setting(base, other, "cpu");
}

static bool follows_memory(const timing *row) {
    return strcmp(row->limit, "read") == 0 && row->rate > FOLLOWS_MEMORY * row->limit_rate;
}

static void add_to_mean(double *mean, double value, size_t count) {
    *mean += (value - *mean) / (double)count;
}

/* On one CPU, times are compared in cycles, since its clock follows the host's load. A cell that
 * waits for memory may follow the read probe instead, so its range covers both. */
void add_pair(contrast *contrast, const side *base, const timing *base_row, const side *other,
              const timing *other_row) {
    interval speedup = change_between(base_row, other_row);
    bool has_intervals = isfinite(speedup_over(base_row, other_row).low);
    double by_clock = log(other_row->clock_hz / base_row->clock_hz), by_memory = NAN;
    if (!same_cpu(base, other) || !isfinite(by_clock))
        by_clock = 0;
    else if (follows_memory(base_row))
        by_memory = log(other_row->limit_rate / base_row->limit_rate);
    size_t count = ++contrast->cells;
    contrast->has_intervals = has_intervals && (count == 1 || contrast->has_intervals);
    add_to_mean(&contrast->speedup, log(speedup.value), count);
    add_to_mean(&contrast->low, log(speedup.low), count);
    add_to_mean(&contrast->high, log(speedup.high), count);
    add_to_mean(&contrast->least_slowdown, fmin(by_clock, by_memory) - log(speedup.high), count);
    add_to_mean(&contrast->fastest_slowdown, by_clock + log(other_row->min_s / base_row->median_s),
                count);
    add_to_mean(&contrast->most_slowdown, fmax(by_clock, by_memory) - log(speedup.low), count);
}

interval speedup_of(const contrast *contrast) {
    double known = contrast->has_intervals ? 1 : NAN;
    return (interval){exp(contrast->speedup), known * exp(contrast->low),
                      known * exp(contrast->high)};
}

const char *verdict_of(const contrast *contrast) {
    return contrast->high < 0 ? "slower" : contrast->low > 0 ? "faster" : "noise";
}

/* Means are few, and their intervals already assume that all cells err alike. One cell needs more
 * room: without an interval, it may have had a neighbour during all of its repetitions. */
static bool is_clearly_slower(const contrast *contrast, double allowed) {
    if (contrast->cells > 1)
        return contrast->least_slowdown > allowed;
    if (!contrast->has_intervals)
        return contrast->least_slowdown > fmax(allowed, log(NEIGHBOUR_FACTOR));
    /* A CPU can fall into a slow mode for most of a run, but slower code has no fast visit. */
    if (contrast->fastest_slowdown <= allowed)
        return false;
    double margin = contrast->high - contrast->speedup;
    return contrast->least_slowdown - (MANY_CELLS_FACTOR - 1) * margin >
           fmax(allowed, log(LUCK_OF_A_PROCESS));
}

outcome outcome_of(const contrast *contrast, double allowed) {
    return is_clearly_slower(contrast, allowed) ? FAILS
           : contrast->most_slowdown > allowed  ? CANNOT_TELL
                                                : PASSES;
}

/* Virtual machines can have one CPU model, and hide different instructions. */
static bool same_instructions(const side *base, const side *other) {
    for (isa_index isa = 0; isa < ISA_COUNT; isa++) {
        label key;
        SET_TEXT(key, "isa_%s", known_isas[isa].name);
        if (known_isas[isa].vector_bytes && !same_setting(base, other, key))
            return false;
    }
    return true;
}

static bool lacks_isa(const side *base, const side *other, const char *isa) {
    for (size_t i = 0; i < timing_count(&other->timings); i++)
        if (strcmp(timing_at(&other->timings, i)->isa, isa) == 0)
            return false;
    return !same_cpu(base, other) || !same_instructions(base, other);
}

bool is_lost(const side *base, const timing *row, const side *other) {
    const timing *twin = find_timing(&other->timings, row, NULL, NULL, 0);
    if (twin)
        return !is_ok(twin);
    double cpus = json_number_value(json_object_get(other->machine, "hardware_threads"));
    if (!same_cpu(base, other) && cpus > 0 && row->threads > cpus)
        return false;
    return !lacks_isa(base, other, row->isa) || !fastest_timing(&other->timings, row);
}
