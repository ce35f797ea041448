#include "results/gate.h"

#include "base/isas.h"
#include "results/best.h"

/* Releases 1.0 and 1.1 timed a whole run in one process, so their intervals lack its luck. */
#define LUCK_OF_A_PROCESS 0.12
/* A host's state moves all the cells of a run by about this much, so a smaller change is not named.
 */
#define LEAST_CHANGE 0.01

double allowed_slowdown(const arguments *arguments) {
    double percent = flag_real(arguments, "fail-slower", INFINITY);
    if (percent < 0)
        die_of_usage("--fail-slower takes a percentage from 0 up");
    return log1p(percent / 100);
}

void allow_for_luck(timings *all) {
    for (size_t i = 0; i < timing_count(all); i++) {
        timing *row = (timing *)all->rows.data + i;
        interval seconds =
            widened(plausible_seconds(row), all->from_one_process ? LUCK_OF_A_PROCESS : 0);
        row->low_s = seconds.low;
        row->high_s = seconds.high;
    }
}

static bool same_setting(const result_folder *base, const result_folder *other, const char *key) {
    char texts[2][32];
    return strcmp(machine_setting(base->machine, key, texts[0]),
                  machine_setting(other->machine, key, texts[1])) == 0;
}

/* A virtual machine may give several generations one name. */
static bool same_cpu(const result_folder *base, const result_folder *other) {
    return same_setting(base, other, "cpu") && same_setting(base, other, "cpu_family") &&
           same_setting(base, other, "cpu_model");
}

static void add_to_mean(double *mean, double value, size_t count) {
    *mean += (value - *mean) / (double)count;
}

/* On one CPU, times are compared in cycles, since its clock follows the host's load. */
void add_pair(contrast *contrast, const result_folder *base, const timing *base_row,
              const result_folder *other, const timing *other_row) {
    interval speedup = speedup_over(base_row, other_row);
    double by_clock = log(other_row->clock_hz / base_row->clock_hz);
    size_t count = ++contrast->cells;
    add_to_mean(&contrast->speedup, log(speedup.value), count);
    add_to_mean(&contrast->low, log(speedup.low), count);
    add_to_mean(&contrast->high, log(speedup.high), count);
    add_to_mean(&contrast->by_clock, same_cpu(base, other) && isfinite(by_clock) ? by_clock : 0,
                count);
}

interval speedup_of(const contrast *contrast) {
    return (interval){exp(contrast->speedup), exp(contrast->low), exp(contrast->high)};
}

const char *verdict_of(const contrast *contrast) {
    return contrast->by_clock - contrast->high > LEAST_CHANGE  ? "slower"
           : contrast->low - contrast->by_clock > LEAST_CHANGE ? "faster"
                                                               : "noise";
}

outcome outcome_of(const contrast *contrast, double allowed) {
    return contrast->by_clock - contrast->high > allowed  ? FAILS
           : contrast->by_clock - contrast->low > allowed ? CANNOT_TELL
                                                          : PASSES;
}

timing key_in(const result_folder *far, const result_folder *own, const timing *row) {
    bool as_baselines = strcmp(row->build, own->baseline) == 0 &&
                        !has_build(&far->timings, own->baseline) &&
                        !has_build(&own->timings, far->baseline);
    return varied(row, (cell_change){.build = as_baselines ? far->baseline : NULL});
}

/* Virtual machines can have one CPU model, and hide different instructions. */
static bool same_instructions(const result_folder *base, const result_folder *other) {
    for (isa_index isa = 0; isa < ISA_COUNT; isa++) {
        label key;
        SET_TEXT(key, "isa_%s", known_isas[isa].name);
        if (known_isas[isa].vector_bytes && !same_setting(base, other, key))
            return false;
    }
    return true;
}

static bool lacks_isa(const result_folder *base, const result_folder *other, const char *isa) {
    EACH_TIMING (row, &other->timings)
        if (strcmp(row->isa, isa) == 0)
            return false;
    return !same_cpu(base, other) || !same_instructions(base, other);
}

bool is_lost(const result_folder *base, const timing *row, const result_folder *other) {
    timing key = key_in(other, base, row);
    const timing *twin = find_timing(&other->timings, &key, (cell_change){0});
    if (twin)
        return !is_ok(twin);
    double cpus = json_number_value(json_object_get(other->machine, "hardware_threads"));
    if (!same_cpu(base, other) && cpus > 0 && row->threads > cpus)
        return false;
    return !lacks_isa(base, other, row->isa) || !fastest_timing(&other->timings, &key);
}
