/* By FFT, for a window of lags. Time is cut into short segments; at each frequency, the sum over
 * segments for all pairs is one matrix product; and each pair needs one short inverse transform.
 * Double precision keeps the rounded counts exact. */
#include "analysis/xcorr.h"

#ifdef HAVE_FFTW
#include <complex.h>
#include <math.h>

#include "base/blas.h"
#include "base/sort.h"
#include "core/locks.h"

#include <fftw3.h>

enum { MIN_LENGTH = 64, ARRAY_BYTES = 32 << 20, MAX_SIDE = 64 };

typedef struct {
    size_t length, frequencies;
    size_t segment; /* bins of train a in one FFT; b's window is wider by the lags */
    size_t side;    /* units, and segments, in one product */
    fftw_complex *a, *b, *products; /* each [frequency][side][side] */
    double *signals;                /* for each thread, a signal and its spectrum */
    fftw_plan forward, backward;
} spectral;

static size_t signal_stride(const spectral *state) {
    return 2 * state->length + 8;
}

static ssk_status prepare(correlator *correlator, bool all_pairs) {
    (void)all_pairs;
    TRY(ssk_load_blas(&correlator->context->message, "fft"));
    pool *memory = &correlator->memory;
    spectral *state = correlator->state = ssk_take(memory, 1, sizeof *state);
    if (!state)
        return out_of_memory(correlator->context);
    for (state->length = MIN_LENGTH; state->length < 4 * correlator->lags;)
        state->length *= 2;
    state->frequencies = state->length / 2 + 1;
    state->segment = state->length - 2 * correlator->max_lag;
    size_t square = ARRAY_BYTES / (state->frequencies * sizeof(fftw_complex));
    state->side = min_size(max_size((size_t)sqrt((double)square), 1), MAX_SIDE);
    correlator->tile_units = min_size(correlator->tile_units, state->side);
    size_t entries = state->frequencies * state->side * state->side;
    state->a = ssk_take_raw(memory, entries, sizeof(fftw_complex));
    state->b = ssk_take_raw(memory, entries, sizeof(fftw_complex));
    state->products = ssk_take_raw(memory, entries, sizeof(fftw_complex));
    state->signals = ssk_take_raw(memory, (size_t)correlator->context->threads,
                                  signal_stride(state) * sizeof(double));
    return memory->failed ? out_of_memory(correlator->context) : SSK_OK;
}

/* Transforms `side` segments of a train, each widened by `margin` bins on both sides. */
static void transform_unit(const correlator *correlator, size_t unit, size_t first_bin,
                           size_t margin, fftw_complex *column) {
    const spectral *state = correlator->state;
    double *signal = state->signals + thread_number() * signal_stride(state);
    fftw_complex *spectrum = (void *)(signal + state->length);
    size_t square = state->side * state->side;
    row_view train = row_at(&correlator->trains, unit);
    for (size_t f = 0; f < state->frequencies; f++)
        memset(column + f * square, 0, state->side * sizeof *column);
    for (size_t segment = 0; segment < state->side; segment++) {
        size_t start = first_bin + segment * state->segment, end = start + state->segment + margin;
        size_t i = lower_bound(train.indices, train.count, start - min_size(start, margin));
        if (i == train.count || train.indices[i] >= end)
            continue;
        memset(signal, 0, state->length * sizeof *signal);
        for (; i < train.count && train.indices[i] < end; i++)
            signal[train.indices[i] + margin - start] = 1;
        fftw_execute_dft_r2c(state->forward, signal, spectrum);
        for (size_t f = 0; f < state->frequencies; f++)
            column[f * square + segment] = spectrum[f];
    }
}

static void sum_products(const correlator *correlator, size_t first_a, size_t units_a,
                         size_t first_b, size_t units_b) {
    const spectral *state = correlator->state;
    size_t side = state->side, square = side * side;
    for (size_t bin = 0; bin < correlator->trains.dim; bin += side * state->segment) {
#pragma omp for schedule(dynamic) nowait
        for (size_t i = 0; i < units_a; i++)
            transform_unit(correlator, first_a + i, bin, 0, state->a + i * side);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < units_b; i++)
            transform_unit(correlator, first_b + i, bin, correlator->max_lag, state->b + i * side);
        const double one[2] = {1, 0}, kept[2] = {bin > 0, 0};
        int previous = ssk_enter_blas(1);
#pragma omp for nowait
        for (size_t f = 0; f < state->frequencies; f++)
            ssk_blas.zgemm(COLUMN_MAJOR, ADJOINT, AS_IS, (int)units_a, (int)units_b, (int)side, one,
                           state->a + f * square, (int)side, state->b + f * square, (int)side, kept,
                           state->products + f * square, (int)side);
        ssk_leave_blas(previous);
#pragma omp barrier
    }
}

static void invert_pair(const correlator *correlator, size_t position, uint32_t *counts) {
    const spectral *state = correlator->state;
    double *signal = state->signals + thread_number() * signal_stride(state);
    fftw_complex *spectrum = (void *)(signal + state->length);
    for (size_t f = 0; f < state->frequencies; f++)
        spectrum[f] = state->products[f * state->side * state->side + position];
    fftw_execute_dft_c2r(state->backward, spectrum, signal);
    for (size_t lag = 0; lag < correlator->lags; lag++)
        counts[lag] = (uint32_t)llround(signal[lag] / (double)state->length);
}

static ssk_status count_tile(const correlator *correlator, size_t first, size_t units,
                             uint32_t *counts) {
    spectral *state = correlator->state;
    size_t all = correlator->trains.count;
    fftw_complex *spectrum = (void *)(state->signals + state->length);
    ssk_lock_libraries();
    int length = (int)state->length;
    state->forward = fftw_plan_dft_r2c_1d(length, state->signals, spectrum, FFTW_ESTIMATE);
    state->backward = fftw_plan_dft_c2r_1d(length, spectrum, state->signals, FFTW_ESTIMATE);
    ssk_unlock_libraries();
    bool planned = state->forward && state->backward;
#pragma omp parallel num_threads(whole_team(correlator->context))
    for (size_t first_b = first; planned && first_b < all; first_b += state->side) {
        size_t units_b = min_size(state->side, all - first_b);
        sum_products(correlator, first, units, first_b, units_b);
#pragma omp for
        for (size_t b = 0; b < units_b; b++)
            for (size_t a = 0; a < units && first + a < first_b + b; a++)
                invert_pair(correlator, b * state->side + a,
                            counts + (a * all + first_b + b) * correlator->lags);
    }
    ssk_lock_libraries();
    fftw_destroy_plan(state->forward);
    fftw_destroy_plan(state->backward);
    ssk_unlock_libraries();
    return planned ? SSK_OK : out_of_memory(correlator->context);
}

const xcorr_algorithm ssk_xcorr_fft = {"fft", prepare, NULL, count_tile};

#else

static ssk_status refuse(correlator *correlator, bool all_pairs) {
    (void)all_pairs;
    return FAIL(correlator->context, SSK_UNSUPPORTED,
                "fft needs a build with -Dfftw=enabled and -Dlapack=enabled");
}

const xcorr_algorithm ssk_xcorr_fft = {"fft", refuse, NULL, NULL};

#endif
