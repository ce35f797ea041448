/* What the exact cross-correlation algorithms share. */
#pragma once

#include "core/meter.h"
#include "core/rows.h"

enum { UNIT_BITS = 24 }; /* so that a bin and a unit share 64 bits */

typedef struct {
    ssk_context *context;
    ssk_rows trains; /* ascending sets of bins */
    size_t max_lag, lags;
    pool memory;
    size_t tile_units;    /* the most units that `count_tile` gets */
    size_t scratch_bytes; /* for each thread that calls `count_pair` */
    void *state;
} correlator;

/* Counts start at zero, and run from lag -max_lag to max_lag. */
typedef struct {
    const char *name;
    /* Sets scratch_bytes; for all pairs, also the state that `count_tile` needs. */
    ssk_status (*prepare)(correlator *correlator, bool all_pairs);
    /* Optional. The scratch is zero at first, then as the last call left it. */
    void (*count_pair)(const correlator *correlator, size_t a, size_t b, void *scratch,
                       uint32_t *counts);
    /* Optional. counts[a - first][b][lag], for `units` values of a and every b > a. */
    ssk_status (*count_tile)(const correlator *correlator, size_t first, size_t units,
                             uint32_t *counts);
} xcorr_algorithm;

extern const xcorr_algorithm ssk_xcorr_merge, ssk_xcorr_popcount, ssk_xcorr_direct, ssk_xcorr_fft;

/* Lists the pairs that LSH lets through, as ascending values of a << 32 | b. */
ssk_status ssk_prune_pairs(ssk_context *context, const ssk_rows *trains,
                           const ssk_xcorr_options *options, buffer *pairs);
