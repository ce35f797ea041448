/* For dense trains: one bit a bin. The Hamming kernel gives the size of an AND, because
 * |a & b| = (|a| + |b| - |a ^ b|) / 2 when both trains lie wholly inside the window. */
#include "analysis/xcorr.h"

typedef struct {
    size_t margin; /* in bits: max_lag, rounded up to a byte */
    size_t window; /* in bytes: a train with a margin on each side */
    size_t stride;
    uint8_t *bitmaps; /* each train, after two margins */
} packed_trains;

/* Eight copies of one train, a bit apart, leave only whole bytes to shift by. */
typedef struct {
    size_t unit_plus_one;
    uint8_t windows[];
} shifted_train;

static void draw_train(row_view train, size_t offset, uint8_t *bits) {
    for (size_t i = 0; i < train.count; i++)
        set_bit(bits, train.indices[i] + offset);
}

static ssk_status prepare(correlator *correlator, bool all_pairs) {
    (void)all_pairs;
    const ssk_rows *trains = &correlator->trains;
    size_t margin = round_up(correlator->max_lag, 8);
    size_t window = round_up(divide_up(trains->dim + 2 * margin + 8, 8), 64);
    size_t stride = window + margin / 4;
    packed_trains *packed = correlator->state = ssk_take(&correlator->memory, 1, sizeof *packed);
    uint8_t *bitmaps = ssk_take(&correlator->memory, trains->count, stride);
    if (correlator->memory.failed)
        return out_of_memory(correlator->context);
    for (size_t unit = 0; unit < trains->count; unit++)
        draw_train(row_at(trains, unit), 2 * margin, bitmaps + unit * stride);
    *packed = (packed_trains){margin, window, stride, bitmaps};
    correlator->scratch_bytes = sizeof(shifted_train) + 8 * window;
    return SSK_OK;
}

static void count_pair(const correlator *correlator, size_t a, size_t b, void *scratch,
                       uint32_t *counts) {
    const packed_trains *packed = correlator->state;
    shifted_train *shifted = scratch;
    row_view train = row_at(&correlator->trains, a);
    if (shifted->unit_plus_one != a + 1) {
        shifted->unit_plus_one = a + 1;
        memset(shifted->windows, 0, 8 * packed->window);
        for (size_t shift = 0; shift < 8; shift++)
            draw_train(train, packed->margin + shift, shifted->windows + shift * packed->window);
    }
    size_t spikes = train.count + row_at(&correlator->trains, b).count;
    for (size_t lag = 0; lag < correlator->lags; lag++) {
        size_t shift = lag + packed->margin - correlator->max_lag;
        uint64_t distance = correlator->context->kernels->hamming.distance(
            shifted->windows + shift % 8 * packed->window,
            packed->bitmaps + b * packed->stride + shift / 8, packed->window);
        counts[lag] = (uint32_t)((spikes - distance) / 2);
    }
}

const xcorr_algorithm ssk_xcorr_popcount = {"popcount", prepare, count_pair, NULL};
