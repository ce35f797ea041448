/* The definition: a sum over every bin, for every lag. */
#include "analysis/xcorr.h"

static ssk_status prepare(correlator *correlator, bool all_pairs) {
    (void)all_pairs;
    correlator->scratch_bytes = 2 * correlator->trains.dim + 2 * correlator->max_lag;
    return SSK_OK;
}

static void draw_train(row_view train, uint8_t value, uint8_t *bins) {
    for (size_t i = 0; i < train.count; i++)
        bins[train.indices[i]] = value;
}

static void count_pair(const correlator *correlator, size_t unit_a, size_t unit_b, void *scratch,
                       uint32_t *counts) {
    const ssk_rows *trains = &correlator->trains;
    uint8_t *a = scratch, *padded_b = a + trains->dim;
    draw_train(row_at(trains, unit_a), 1, a);
    draw_train(row_at(trains, unit_b), 1, padded_b + correlator->max_lag);
    for (size_t lag = 0; lag < correlator->lags; lag++) {
        uint32_t count = 0;
        for (size_t t = 0; t < trains->dim; t++)
            count += a[t] & padded_b[t + lag];
        counts[lag] = count;
    }
    draw_train(row_at(trains, unit_a), 0, a);
    draw_train(row_at(trains, unit_b), 0, padded_b + correlator->max_lag);
}

const xcorr_algorithm ssk_xcorr_direct = {"direct", prepare, count_pair, NULL};
