/* From batches of rows to a file of their sketches. */
#include "cli/cli.h"

enum { CACHED_SET_BYTES = 384 << 10, MOST_SET_BYTES = 2 << 20, LONG_SETS_PER_THREAD = 8 };

/* Sets share no work, so their batches can be small enough to stay in cache. Long ones must still
 * be enough for every thread. */
static size_t bytes_for_sets_like(const row_batch *batch) {
    size_t several = LONG_SETS_PER_THREAD * batch_bytes(batch) / max_size(batch->count, 1);
    return ssk_threads(context) * min_size(max_size(several, CACHED_SET_BYTES), MOST_SET_BYTES);
}

static void open_npy(npy_writer *writer, const char *path, const ssk_sketches *sketches) {
    ssk_code_type type = ssk_codes_type(sketches);
    if (type == SSK_SAMPLES)
        die_of_usage("priority samples do not form an array; write a .ssk file");
    npy_open(writer, path,
             type == SSK_FLOATS   ? "<f4"
             : type == SSK_HASHES ? "<u4"
                                  : "|u1",
             type == SSK_BITS ? ssk_code_bytes(sketches) : ssk_sketches_options(sketches)->size);
    if (ssk_sketches_options(sketches)->reference)
        tell("the .npy file holds the sign bits alone, without what the %s estimator adds",
             ssk_sketches_options(sketches)->method);
}

static void append_npy(npy_writer *writer, const ssk_sketches *sketches) {
    if (ssk_codes_type(sketches) != SSK_HASHES ||
        ssk_has_word_entries(ssk_sketches_options(sketches))) {
        npy_append(writer, ssk_codes(sketches), ssk_count(sketches));
        return;
    }
    pool pool = {0};
    uint32_t *entries = take(&pool, writer->columns, sizeof *entries);
    for (size_t row = 0; row < ssk_count(sketches); row++) {
        ssk_sketches *one = slice_of(sketches, row, 1);
        must(ssk_unpack(context, one, entries));
        npy_append(writer, entries, 1);
        ssk_sketches_free(one);
    }
    ssk_release(&pool);
}

void write_sketches(input *input, const sketching *sketching, const char *path,
                    void (*visit)(void *user, const ssk_rows *rows), void *user) {
    ssk_sketches *sketches = sketching->sketches;
    ssk_writer *writer = NULL;
    npy_writer array = {0};
    if (ends_with(span_of(path), ".npy"))
        open_npy(&array, path, sketches);
    else
        must(ssk_writer_create(context, path, &writer));
    if (!writer && input->rows.count && batch_id(&input->batch, 0))
        tell("the .npy file keeps the rows' order but not their ids");
    stream_sample sample = {0};
    do {
        if (reads_sets(input->reader))
            input->most_bytes = bytes_for_sets_like(&input->batch);
        ssk_sketches_clear(sketches);
        sketch_batch(input, sketching);
        sample_batch(&sample, sketching);
        if (visit)
            visit(user, &input->rows);
        if (writer)
            must(ssk_writer_append(context, writer, sketches));
        else
            append_npy(&array, sketches);
    } while (next_batch(input, batch_rows_for(sketches)));
    if (writer)
        must(ssk_writer_commit(context, writer));
    else
        npy_commit(&array);
    ssk_writer_free(writer);
    review_sample(input->name, &sample);
}
