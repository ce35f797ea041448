/* k-means and cross-correlation. */
#include "native.h"

FUNCTION(kmeans) {
    const ssk_rows *points;
    ssk_kmeans_options options = SSK_KMEANS_OPTIONS_INIT;
    block labels = {0};
    call call;
    return hand_over(
        &labels, PyArg_ParseTuple(arguments, "O&O&O&O&O&", to_rows, &points, to_uint64,
                                  &options.clusters, to_uint64, &options.seed, to_uint64,
                                  &options.restarts, to_uint64, &options.iterations) &&
                     allocate_block(&labels, points->count, sizeof(uint64_t)) &&
                     RUN(call, ssk_kmeans(call.context, points, &options, (void *)labels.data)));
}

FUNCTION(kmeans_cost) {
    const ssk_rows *rows;
    Py_buffer labels;
    double cost = 0;
    call call;
    if (!PyArg_ParseTuple(arguments, "O&y*", to_rows, &rows, &labels))
        return NULL;
    bool succeeded = check_buffer(&labels, rows->count, sizeof(uint64_t)) &&
                     RUN(call, ssk_kmeans_cost(call.context, rows, labels.buf, &cost));
    PyBuffer_Release(&labels);
    return succeeded ? PyFloat_FromDouble(cost) : NULL;
}

typedef struct {
    block peaks, counts;
    size_t lags; /* 0 to keep no counts */
} findings;

static bool keep_peak(void *user, const ssk_peak *peak) {
    findings *found = user;
    return append_to_block(&found->peaks, peak, offsetof(ssk_peak, counts)) &&
           append_to_block(&found->counts, peak->counts, found->lags * sizeof *peak->counts);
}

FUNCTION(xcorr) {
    const ssk_rows *trains;
    ssk_xcorr_options options = SSK_XCORR_OPTIONS_INIT;
    int keeps_counts;
    if (!PyArg_ParseTuple(arguments, "O&O&zzO&O&O&p", to_rows, &trains, to_uint64, &options.max_lag,
                          &options.algorithm, &options.prune, to_uint64, &options.tables, to_uint64,
                          &options.rows, to_uint64, &options.seed, &keeps_counts))
        return NULL;
    findings found = {.lags = keeps_counts ? 2 * options.max_lag + 1 : 0};
    call call;
    bool succeeded = RUN(call, ssk_xcorr(call.context, trains, &options, keep_peak, &found));
    PyObject *peaks = hand_over(&found.peaks, succeeded);
    return Py_BuildValue("NN", peaks, hand_over(&found.counts, peaks != NULL));
}

PyMethodDef analysis_functions[] = {ENTRY(kmeans), ENTRY(kmeans_cost), ENTRY(xcorr), {0}};
