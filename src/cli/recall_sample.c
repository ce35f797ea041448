#include "cli/recall_sample.h"

/* A full sample is halved. A longer stream pays for a larger one, which shows smaller clusters. */
enum { USUAL_ROWS = 2000, MOST_ROWS = 6000, ROWS_FOR_A_SAMPLED_ONE = 100 };
/* Very long rows get only as many as the review needs. */
enum { MOST_BYTES = 64 << 20, FEWEST_ROWS = 512 };

static bool is_full(const recall_sample *sample) {
    const row_batch *batch = &sample->picked.batch;
    size_t most = max_size(USUAL_ROWS, min_size(sample->seen / ROWS_FOR_A_SAMPLED_ONE, MOST_ROWS));
    return batch->count >= (batch_bytes(batch) > MOST_BYTES ? FEWEST_ROWS : most);
}

static void halve(recall_sample *sample) {
    picked_rows half = {0};
    for (size_t row = 0; row + 1 < sample->picked.rows.count; row += 2)
        pick_row(&half, &sample->picked.rows, row + mix64(sample->seen + row) % 2);
    batch_free(&sample->picked.batch);
    sample->picked = half;
    sample->halvings++;
}

/* A fixed step could fall in with the order of the rows' classes, so a hash picks them. */
void sample_rows(void *user, const ssk_rows *rows) {
    recall_sample *sample = user;
    for (size_t row = 0; row < rows->count; row++) {
        if (mix64(++sample->seen) % (UINT64_C(1) << sample->halvings))
            continue;
        pick_row(&sample->picked, rows, row);
        if (is_full(sample))
            halve(sample);
    }
}

void review_recall(const char *name, const ssk_sketcher *sketcher, recall_sample *sample) {
    ssk_concern concern;
    must(ssk_review_recall(context, sketcher, &sample->picked.rows, sample->seen, &concern));
    raise_concern(name, concern);
    batch_free(&sample->picked.batch);
}
