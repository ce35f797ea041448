/* For sparse trains: only spikes within the largest lag of each other are ever touched. */
#include "analysis/xcorr.h"
#include "base/sort.h"

/* The events that can pair with one spike. */
typedef struct {
    uint32_t first, end;
} window;

/* The spikes in order of time, so that one walk serves a unit's pairs with every other. */
typedef struct {
    uint64_t *events; /* bin << UNIT_BITS | unit */
    size_t count;
    uint64_t *cells;      /* for each event, unit * lags + bin */
    window *windows;      /* for each spike of the current tile's trains */
    uint64_t *next_spike; /* for each unit */
} timeline;

static size_t unit_of(uint64_t event) {
    return event & ((1u << UNIT_BITS) - 1);
}

static uint64_t bin_of(uint64_t event) {
    return event >> UNIT_BITS;
}

static ssk_status prepare(correlator *correlator, bool all_pairs) {
    if (!all_pairs)
        return SSK_OK;
    const ssk_rows *trains = &correlator->trains;
    pool *memory = &correlator->memory;
    timeline line = {.count = entry_count(trains)};
    line.events = ssk_take_raw(memory, line.count, sizeof *line.events);
    line.cells = ssk_take_raw(memory, line.count, sizeof *line.cells);
    line.windows = ssk_take_raw(memory, line.count, sizeof *line.windows);
    line.next_spike = ssk_take_raw(memory, trains->count, sizeof *line.next_spike);
    correlator->state = ssk_take(memory, 1, sizeof line);
    if (memory->failed)
        return out_of_memory(correlator->context);
    for (size_t unit = 0; unit < trains->count; unit++)
        for (size_t i = trains->offsets[unit]; i < trains->offsets[unit + 1]; i++)
            line.events[i] = trains->indices[i] << UNIT_BITS | unit;
    ssk_sort(line.events, line.count, line.cells);
    memcpy(line.next_spike, trains->offsets, trains->count * sizeof *line.next_spike);
    *(timeline *)correlator->state = line;
    return SSK_OK;
}

/* Tiles come in order, so the units before this one have had all their pairs, and are dropped. */
static void narrow_to_tile(const correlator *correlator, size_t first_unit, size_t units) {
    timeline *line = correlator->state;
    size_t kept = 0, max_lag = correlator->max_lag, lags = correlator->lags;
    uint64_t *events = line->events;
    for (size_t i = 0, count = line->count; i < count; i++) {
        uint64_t event = events[kept] = events[i];
        line->cells[kept] = unit_of(event) * lags + bin_of(event);
        kept += unit_of(event) >= first_unit;
    }
    line->count = kept;
    window near = {0, 0};
    for (size_t i = 0; i < kept; i++) {
        if (unit_of(events[i]) >= first_unit + units)
            continue;
        while (bin_of(events[near.first]) + max_lag < bin_of(events[i]))
            near.first++;
        while (near.end < kept && bin_of(events[near.end]) <= bin_of(events[i]) + max_lag)
            near.end++;
        line->windows[line->next_spike[unit_of(events[i])]++] = near;
    }
}

/* It also counts the tile's units up to a: a branch on the unit would cost more than it saves. */
static ssk_status count_tile(const correlator *correlator, size_t first, size_t units,
                             uint32_t *counts) {
    const ssk_rows *trains = &correlator->trains;
    const timeline *line = correlator->state;
    narrow_to_tile(correlator, first, units);
#pragma omp parallel for schedule(dynamic) num_threads(whole_team(correlator->context))
    for (size_t a = first; a < first + units; a++) {
        uint32_t *own = counts + (a - first) * trains->count * correlator->lags;
        for (size_t i = trains->offsets[a]; i < trains->offsets[a + 1]; i++) {
            uint64_t earliest = trains->indices[i] - correlator->max_lag;
            const uint64_t *end = line->cells + line->windows[i].end;
#pragma GCC unroll 4
            for (const uint64_t *cell = line->cells + line->windows[i].first; cell < end; cell++)
                own[*cell - earliest]++;
        }
    }
    return SSK_OK;
}

static void count_pair(const correlator *correlator, size_t unit_a, size_t unit_b, void *scratch,
                       uint32_t *counts) {
    (void)scratch;
    row_view a = row_at(&correlator->trains, unit_a), b = row_at(&correlator->trains, unit_b);
    size_t max_lag = correlator->max_lag;
    for (size_t i = 0, start = 0; i < a.count; i++) {
        while (start < b.count && b.indices[start] + max_lag < a.indices[i])
            start++;
        for (size_t j = start; j < b.count && b.indices[j] <= a.indices[i] + max_lag; j++)
            counts[b.indices[j] + max_lag - a.indices[i]]++;
    }
}

const xcorr_algorithm ssk_xcorr_merge = {"merge", prepare, count_pair, count_tile};
