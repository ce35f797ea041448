/* Circulant binary embedding: random signs, then a Gaussian circulant matrix.
 *
 * Output r of block b is the sum over c of g_b[(c - r) mod dim] * sign(c) * x[c]. Only the first
 * outputs are wanted, so the input is cut into segments that are convolved by cache-sized FFTs
 * (overlap-save). That is the same product as one FFT of length dim, in O(dim log size). */
#include "common/normal.h"
#include "core/locks.h"
#include "sketch/projection.h"

#ifdef HAVE_FFTW
#include <fftw3.h>

enum { MIN_LENGTH = 4096, SEGMENTS_IN_CHUNK = 16 };

typedef struct {
    size_t outputs; /* of one block */
    size_t blocks;
    size_t length;  /* of an FFT */
    size_t segment; /* input columns in an FFT */
    size_t segments;
    size_t bins;            /* from one spectrum to the next; keeps FFTW's alignment */
    fftwf_complex *spectra; /* [segment][block][bin] */
    fftwf_plan forward, backward;
} circulant;

/* The spectrum of the generator as a segment sees it: position i holds g[first - i], and the
 * positions past the outputs stand for negative i. */
static void transform_window(const ssk_sketcher *sketcher, size_t segment, size_t block,
                             float *window) {
    const circulant *state = sketcher->state;
    size_t dim = sketcher->blank->options.dim, length = state->length;
    size_t column = (segment * state->segment + dim - (state->outputs - 1)) % dim;
    for (size_t step = 0; step < length; step++, column = column + 1 < dim ? column + 1 : 0)
        window[(state->outputs - 1 - step) & (length - 1)] = normal_from_word(
            coarse_word(sketcher->row_keys, block, column_key_at(sketcher->columns, column)));
    fftwf_execute_dft_r2c(state->forward, window,
                          state->spectra + (segment * state->blocks + block) * state->bins);
}

static void choose_lengths(const ssk_options *options, circulant *state) {
    state->outputs = min_size(options->size, options->dim);
    state->blocks = divide_up(options->size, options->dim);
    size_t least =
        min_size(max_size(4 * state->outputs, MIN_LENGTH), options->dim + state->outputs);
    for (state->length = 16; state->length < least;)
        state->length *= 2;
    state->segment = state->length - state->outputs + 1;
    state->segments = divide_up(options->dim, state->segment);
    state->bins = state->length / 2 + 8;
}

static ssk_status prepare(ssk_context *context, ssk_sketcher *sketcher) {
    circulant *state = sketcher->state = ssk_take(&sketcher->memory, 1, sizeof *state);
    if (!state)
        return out_of_memory(context);
    choose_lengths(&sketcher->blank->options, state);
    sketcher->chunk_columns = state->segment * SEGMENTS_IN_CHUNK;
    size_t spectra = state->segments * state->blocks;
    int team = team_for(context, 20 * (double)(spectra * state->length));
    state->spectra = ssk_take_raw(&sketcher->memory, spectra, state->bins * sizeof(fftwf_complex));
    float *windows = ssk_take_raw(&sketcher->memory, (size_t)team, state->length * sizeof *windows);
    if (sketcher->memory.failed)
        return out_of_memory(context);

    /* ESTIMATE makes the same plan, and bits, on every run. */
    ssk_lock_libraries();
    int length = (int)state->length;
    state->forward = fftwf_plan_dft_r2c_1d(length, windows, state->spectra, FFTW_ESTIMATE);
    state->backward = fftwf_plan_dft_c2r_1d(length, state->spectra, windows, FFTW_ESTIMATE);
    ssk_unlock_libraries();
    if (!state->forward || !state->backward)
        return out_of_memory(context);
#pragma omp parallel for num_threads(team)
    for (size_t i = 0; i < spectra; i++)
        transform_window(sketcher, i / state->blocks, i % state->blocks,
                         windows + thread_number() * state->length);
    return SSK_OK;
}

static void release(void *opaque) {
    circulant *state = opaque;
    ssk_lock_libraries();
    fftwf_destroy_plan(state->forward);
    fftwf_destroy_plan(state->backward);
    ssk_unlock_libraries();
}

/* A signal, its spectrum, and a sum of products for each block. */
static size_t scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    (void)vectors;
    const circulant *state = sketcher->state;
    return state->length * sizeof(float) +
           (1 + state->blocks) * state->bins * sizeof(fftwf_complex);
}

static void add_products(fftwf_complex *restrict sums, fftwf_complex *a, fftwf_complex *b,
                         size_t count) {
    for (size_t i = 0; i < count; i++) {
        sums[i][0] += a[i][0] * b[i][0] - a[i][1] * b[i][1];
        sums[i][1] += a[i][0] * b[i][1] + a[i][1] * b[i][0];
    }
}

static void sum_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    const circulant *state = projector->sketcher->state;
    float *signal = projector->scratch;
    fftwf_complex *spectrum = (void *)(signal + state->length), *products = spectrum + state->bins;
    memset(products, 0, state->blocks * state->bins * sizeof *products);
    for (size_t start = 0; start < chunk->columns; start += state->segment) {
        size_t segment = (chunk->first + start) / state->segment;
        size_t count = min_size(state->segment, chunk->columns - start);
        memset(signal, 0, state->length * sizeof *signal);
        projector->kernels->rotated.add_signed(
            stream_skip(projector->sketcher->signs, segment * divide_up(state->segment, 64)),
            values_of_row(chunk->rows, 0, start), count, signal);
        fftwf_execute_dft_r2c(state->forward, signal, spectrum);
        for (size_t block = 0; block < state->blocks; block++)
            add_products(products + block * state->bins, spectrum,
                         state->spectra + (segment * state->blocks + block) * state->bins,
                         state->length / 2 + 1);
    }
    for (size_t block = 0, row = 0; block < state->blocks; block++, row += state->outputs) {
        fftwf_execute_dft_c2r(state->backward, products + block * state->bins, signal);
        memcpy(sums + row, signal, min_size(state->outputs, projector->size - row) * sizeof *sums);
    }
}

const projection ssk_circulant_projection = {
    .prepare = prepare,
    .scratch_bytes = scratch_bytes,
    .sum_chunk = sum_chunk,
    .release = release,
};

#else

static ssk_status refuse(ssk_context *context, ssk_sketcher *sketcher) {
    (void)sketcher;
    return FAIL(context, SSK_UNSUPPORTED, "cbe needs a build with -Dfftw=enabled");
}

const projection ssk_circulant_projection = {.prepare = refuse};

#endif
