/* For sparse trains: only spikes within the largest lag of each other are ever touched. */
#include "analysis/xcorr.h"
#include "core/sort.h"

/* All spikes in order of time, so that one walk serves a unit's pairs with every other. */
typedef struct {
    uint64_t *events; /* bin << UNIT_BITS | unit */
    uint32_t
        *window_starts; /* for each spike of the trains, the first event that can pair with it */
} timeline;

static size_t unit_of(uint64_t event) {
    return event & ((1u << UNIT_BITS) - 1);
}

static ssk_status prepare(correlator *correlator, bool all_pairs) {
    if (!all_pairs)
        return SSK_OK;
    const ssk_rows *trains = &correlator->trains;
    size_t spikes = entry_count(trains);
    timeline *line = correlator->state = ssk_take(&correlator->memory, 1, sizeof *line);
    uint64_t *events = ssk_take_raw(&correlator->memory, spikes, sizeof *events);
    uint32_t *starts = ssk_take_raw(&correlator->memory, spikes, sizeof *starts);
    uint64_t *spare =
        ssk_take_raw(&correlator->memory, max_size(spikes, trains->count), sizeof *spare);
    if (correlator->memory.failed)
        return out_of_memory(correlator->context);
    for (size_t unit = 0; unit < trains->count; unit++)
        for (size_t i = trains->offsets[unit]; i < trains->offsets[unit + 1]; i++)
            events[i] = trains->indices[i] << UNIT_BITS | unit;
    ssk_sort(events, spikes, spare);

    uint64_t *next_spike = memcpy(spare, trains->offsets, trains->count * sizeof *spare);
    for (size_t i = 0, start = 0; i < spikes; i++) {
        while ((events[start] >> UNIT_BITS) + correlator->max_lag < events[i] >> UNIT_BITS)
            start++;
        starts[next_spike[unit_of(events[i])]++] = (uint32_t)start;
    }
    *line = (timeline){events, starts};
    return SSK_OK;
}

/* It also counts the units up to a: a branch on the unit would cost more than it saves. */
static ssk_status count_tile(const correlator *correlator, size_t first, size_t units,
                             uint32_t *counts) {
    const ssk_rows *trains = &correlator->trains;
    const timeline *line = correlator->state;
    const uint64_t *end = line->events + entry_count(trains);
    size_t lags = correlator->lags;
#pragma omp parallel for schedule(dynamic) num_threads(correlator->context->threads)
    for (size_t a = first; a < first + units; a++) {
        uint32_t *own = counts + (a - first) * trains->count * lags;
        for (size_t i = trains->offsets[a]; i < trains->offsets[a + 1]; i++) {
            uint64_t earliest = trains->indices[i] - correlator->max_lag;
            for (const uint64_t *event = line->events + line->window_starts[i];
                 event < end && (*event >> UNIT_BITS) - earliest < lags; event++)
                own[unit_of(*event) * lags + ((*event >> UNIT_BITS) - earliest)]++;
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
