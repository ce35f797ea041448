#include "kernels/trial.h"

static void try_hash_elements(trial *trial) {
    size_t count = trial->size;
    const uint64_t *elements = random_bytes(trial, 8 * count, 8);
    uint32_t *low = new_output(trial, 4 * count, 4), *high = new_output(trial, 4 * count, 4);
    trial->kernels->minhash.hash_elements(trial->stream, elements, count, low, high);
}

/* With few elements, each one is the least somewhere. */
static void try_minima(trial *trial) {
    size_t hashes = trial->size, padded = round_up(hashes, ROW_PADDING);
    size_t count = draw_size(trial, 0, draw(trial) % 2 ? 9 : 100);
    row_keys keys = random_keys(trial, padded);
    const uint32_t *elements = random_bytes(trial, 4 * count, 4);
    uint32_t *minima = new_output(trial, 4 * padded, 4);
    trial->kernels->minhash.lower_minima(keys, hashes, elements, count, minima);
    clear_padding(minima, hashes, padded);
    trial->kernels->minhash.scramble(minima, hashes, new_output(trial, 4 * hashes, 4));
}

static void try_rounds(trial *trial) {
    const minhash_kernels *kernels = &trial->kernels->minhash;
    size_t count = trial->size;
    row_keys elements = random_keys(trial, count);
    const round_keys *rounds = random_bytes(trial, sizeof *rounds, 4);
    kernels->first_words(elements, count, column_key_at(trial->stream, 0),
                         new_output(trial, 4 * count, 4));
    kernels->round_words(elements, count, rounds, new_output(trial, 4 * count * ROUNDS_AT_ONCE, 4));
    uint32_t bound = count ? 77 * elements.low[count / 2] : 0;
    kernels->flag_below(elements.low, count, 77, bound, new_output(trial, count, 1));
}

/* The size is the number of bins. */
static void try_mark_open(trial *trial) {
    size_t count = 16 * draw_size(trial, 0, 20);
    const uint32_t *words = random_bytes(trial, count * sizeof *words, sizeof *words);
    uint8_t *taken = random_bytes(trial, MARKED_BINS, 1);
    for (size_t i = 0; i < MARKED_BINS; i++)
        taken[i] = taken[i] % 2 * UINT8_MAX;
    trial->kernels->minhash.mark_open(words, count, (uint32_t)trial->size, taken,
                                      new_output(trial, count / 8, 1));
}

const check minhash_checks[] = {
    {"hash_elements", try_hash_elements, .most = 300},
    {"minima", try_minima, .least = 1, .most = 300},
    {"rounds", try_rounds, .most = 300},
    {"mark_open", try_mark_open, .least = 1, .most = MARKED_BINS, .edges = {192}},
    {0},
};
