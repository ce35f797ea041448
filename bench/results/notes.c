/* What a reader of a folder's tables must also know. The terminal and the reports say the same. */
#include "base/isas.h"
#include "results/plan.h"
#include "results/tables.h"

/* A family must gain this much, beyond its interval, to be worth another ISA. */
#define WORTHWHILE_GAIN 1.01

/* The ISA that the library chose on the folder's machine, or NULL if that is not known. */
static const char *default_isa(const result_folder *folder) {
    const isa_facts *best = NULL;
    for (const isa_facts *isa = known_isas; isa < known_isas + ISA_COUNT; isa++) {
        label key;
        SET_TEXT(key, "isa_%s", isa->name);
        const char *description = json_string_value(json_object_get(folder->machine, key));
        bool runs = description && strcmp(description, "unsupported") != 0;
        EACH_TIMING (row, &folder->timings)
            runs |= is_ok(row) && strcmp(row->isa, isa->name) == 0;
        if (runs && isa->rank > (best ? best->rank : 0))
            best = isa;
    }
    return best ? best->name : NULL;
}

static const char *family_of_row(const timing *row) {
    shape named;
    const workload *kernel = is_method(row) ? NULL : kernel_of_cells(row->kernel, &named);
    return kernel ? family_of(kernel, (uint64_t)row->batch) : NULL;
}

/* The geometric mean of an ISA's speedups over the default, on the family's cells. NaN if none. */
static interval gain_of(const result_folder *folder, const char *family, const char *usual,
                        const char *isa) {
    double value = 0, low = 0, count = 0;
    EACH_TIMING (row, &folder->timings) {
        if (!is_ok(row) || strcmp(row->isa, usual) != 0 ||
            strcmp(row->build, folder->baseline) != 0 || family_of_row(row) != family)
            continue;
        const timing *rival = find_timing(&folder->timings, row, (cell_change){.isa = isa});
        if (!is_ok(rival))
            continue;
        interval speedup = ratio_of(plausible_seconds(row), plausible_seconds(rival));
        value += log(speedup.value);
        low += log(speedup.low);
        count++;
    }
    return (interval){exp(value / count), exp(low / count), NAN};
}

static void advise_on_isas(const result_folder *folder, const page *page) {
    const char *usual = default_isa(folder), *families[MAX_LIST];
    size_t family_count = 0;
    isa_label line = "";
    bool compared = false;
    EACH_TIMING (row, &folder->timings) {
        const char *family = usual ? family_of_row(row) : NULL, *best = NULL;
        for (size_t i = 0; i < family_count; i++)
            family = families[i] == family ? NULL : family;
        if (!family)
            continue;
        families[family_count++] = family;
        double most = 0;
        for (const isa_facts *isa = known_isas; isa < known_isas + ISA_COUNT; isa++) {
            interval gain = gain_of(folder, family, usual, isa->name);
            compared |= isa->name != usual && gain.value > 0;
            if (gain.low > WORTHWHILE_GAIN && gain.value > most)
                most = gain.value, best = isa->name;
        }
        if (best)
            APPEND_TEXT(line, ",%s=%s", family, best);
    }
    for (char *c = line; (c = strchr(c, '_'));)
        *c = '-';
    if (*line)
        print_note(page, "advice",
                   "The default ISA, %s, is not the fastest for every family of kernels. For these "
                   "workloads, use SIMSKETCH_ISA=%s%s",
                   usual, usual, line);
    else if (compared)
        print_note(
            page, "advice",
            "Keep the default ISA, %s. No other is surely faster over all the timed cells of "
            "a family of kernels.",
            usual);
}

static bool is_mixed(const timing *row) {
    return is_ok(row) && strchr(row->cpu_kinds, '+');
}

static bool shares_cores(const timing *row) {
    return is_ok(row) && strcmp(row->cores, "shared") == 0;
}

static bool is_noisy(const timing *row) {
    return is_doubtful(row) && !is_busy(row);
}

static bool is_checked_in_part(const timing *row) {
    return is_ok(row) && strcmp(row->checked, "part") == 0;
}

static bool is_skipped(const timing *row) {
    return !is_ok(row) && !has_failed(row);
}

static const struct {
    bool (*holds)(const timing *row);
    const char *text;
} warnings[] = {
    {has_failed, "FAILED: they gave a wrong result or crashed. report.md says how."},
    {is_busy, "never ran on quiet cores. Their figures are marked \"?\"; run them again on an idle "
              "machine."},
    {is_noisy, "varied much between visits. Their figures are marked \"?\"; a longer --time may "
               "settle them."},
    {is_mixed, "ran on several kinds of core at once, which their thread scaling mixes."},
    {shares_cores,
     "had more threads than there are cores, so no disturbed sample could be left out."},
    {is_checked_in_part, "were checked only on a smaller problem, to save time."},
    {is_skipped, "were skipped, and have no time. report.md says why."},
};

void print_alarms(const result_folder *folder, const page *page) {
    char text[32];
    if (emulator_of(folder->machine))
        print_note(page, "alarm", "Emulated: these times say nothing of real hardware.");
    if (json_object_get(folder->machine, "pinning") &&
        strcmp(machine_setting(folder->machine, "pinning", text), "yes") != 0)
        print_note(page, "alarm",
                   "The threads could not be pinned, and ran where the system put them.");
}

void print_notes(const result_folder *folder, const page *page) {
    const timings *all = &folder->timings;
    size_t timed = 0, judged = 0, sliced = 0, cold = 0, clients = 0, doubtful = 0;
    EACH_TIMING (row, all) {
        timed += is_ok(row);
        judged += is_ok(row) && *row->cores;
        sliced += is_ok(row) && strstr(row->timed, "slices");
        cold += is_ok(row) && strstr(row->timed, "cold");
        clients += is_ok(row) && strstr(row->timed, "clients");
        doubtful += is_doubtful(row);
    }
    if (judged)
        print_note(
            page, "legend", "± is a 95%% interval, and \"=\" a tie within it.%s%s%s",
            sliced ? " Long calls are timed in slices, and scaled to the whole call." : "",
            cold ? " The caches were emptied before each call." : "",
            clients
                ? " Each thread is a client, and a call's time is that between two finished calls."
                : "");
    else if (timed)
        print_note(page, "warning",
                   "This run has no intervals, and kept its disturbed samples. \"=\" marks a tie "
                   "within their spread.");
    if (folder->peers.size)
        print_note(
            page, "legend",
            "± is a 95%% interval. † marks a ratio with too few samples on quiet cores, so that "
            "all count. ‡ marks a peer that gains less than a quarter from more threads. "
            "An unsettled ratio is wider than ±20%%; --resume narrows it, and the part every-peer "
            "shows it.");
    for (size_t i = 0; i < COUNT_OF(warnings); i++) {
        size_t count = 0;
        EACH_TIMING (row, all)
            count += warnings[i].holds(row);
        if (count)
            print_note(page, "warning", "%zu of %zu cells %s", count, timing_count(all),
                       warnings[i].text);
    }
    if (2 * doubtful > timed)
        print_note(page, "warning",
                   "Most cells are doubtful, so this run cannot advise on an ISA.");
    else if (!emulator_of(folder->machine))
        advise_on_isas(folder, page);
}
