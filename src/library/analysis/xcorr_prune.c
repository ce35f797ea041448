/* The published shortcut: correlate only the pairs that meet in some LSH table. The hashes see the
 * trains at lag 0 alone, so a pair that fires together at another lag gets no help. */
#include "analysis/xcorr.h"
#include "sketch/method.h"

static bool keep_pair(void *pairs, const ssk_hit *hit) {
    uint64_t pair = hit->query << 32 | hit->row;
    return ssk_append(pairs, &pair, sizeof pair);
}

/* Pruning can be stopped, but the progress that is reported is that of the counting after it. */
typedef struct {
    ssk_progress *progress;
    void *user;
    bool stopped;
} listener;

static bool hold_progress(void *user, double done) {
    (void)done;
    listener *caller = user;
    return !(caller->stopped = !caller->progress(caller->user, 0));
}

ssk_status ssk_prune_pairs(ssk_context *context, const ssk_rows *trains,
                           const ssk_xcorr_options *options, buffer *pairs) {
    bool minhash = strcmp(options->prune, "minhash") == 0;
    if (!minhash && strcmp(options->prune, "simhash") != 0)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "unknown pruning '%s'; choose minhash or simhash", options->prune);
    /* The lowest threshold lets every candidate through. */
    ssk_lsh_options bands = SSK_LSH_OPTIONS_INIT;
    bands.threshold = minhash ? 0 : -1;
    bands.tables = options->tables ? options->tables : minhash ? 128 : 3;
    bands.rows = options->rows ? options->rows : minhash ? 1 : 4;
    ssk_options method = SSK_OPTIONS_INIT;
    method.method = options->prune;
    method.size = bands.tables * bands.rows;
    method.seed = options->seed;

    listener caller = {context->progress, context->progress_user, false};
    ssk_set_progress(context, caller.progress ? hold_progress : NULL, &caller);
    ssk_sketcher *sketcher = NULL;
    ssk_sketches *sketches = NULL;
    ssk_index *index = NULL;
    ssk_status status = ssk_sketcher_create(context, &method, &sketcher);
    if (!status)
        status = ssk_sketches_create(context, sketcher, &sketches);
    if (!status)
        status = ssk_sketch_at(context, false, sketcher, trains, sketches);
    if (!status)
        status = ssk_index_create(context, sketches, &bands, &index);
    if (!status)
        status = ssk_index_pairs(context, index, NULL, keep_pair, pairs, NULL);
    ssk_index_free(index);
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
    ssk_set_progress(context, caller.progress, caller.user);
    return status == SSK_STOPPED && !caller.stopped ? out_of_memory(context) : status;
}
