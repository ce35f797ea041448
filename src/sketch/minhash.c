/* MinHash, classic and fast, with 1 to 32 bits an entry. */
#include "sketch/method.h"

enum { PIECE = 1024, MIN_SHARED_ELEMENTS = 4 * PIECE };

/* The 64-bit keys of up to PIECE elements. */
typedef struct {
    _Alignas(64) uint32_t low[PIECE], high[PIECE];
    size_t count;
} element_keys;

/* Hashes the set's elements among entries [first, first + PIECE) of a row. */
static void hash_piece(const sketch_job *job, row_view row, size_t first, element_keys *keys) {
    size_t entries = min_size(PIECE, row.count - first);
    uint64_t positions[PIECE];
    keys->count = row.values ? 0 : entries;
    for (size_t i = first; row.values && i < first + entries; i++) {
        positions[keys->count] = index_at(row, i);
        keys->count += row.values[i] != 0;
    }
    job->context->kernels->hash_elements(job->sketcher->elements,
                                         row.values ? positions : row.indices + first, keys->count,
                                         keys->low, keys->high);
}

static void write_code(const sketch_job *job, size_t row, uint32_t *minima, size_t elements) {
    const ssk_sketches *blank = job->sketcher->blank;
    size_t size = blank->options.size, plane_bytes = divide_up(size, 8);
    uint8_t *code = job->codes + row * blank->code_bytes;
    job->squared_norms[row] = (double)elements;
    job->context->kernels->scramble(minima, size);
    if (blank->options.bits == 32) {
        memcpy(code, minima, blank->code_bytes);
        return;
    }
    memset(code, 0, blank->code_bytes);
    for (size_t plane = 0; plane < blank->options.bits; plane++, code += plane_bytes)
        for (size_t i = 0; i < size; i++)
            code[i / 8] |= (uint8_t)((minima[i] >> plane & 1) << (i % 8));
}

/* Lowers the minima by one piece of a row, and returns its number of elements. */
static size_t lower_minima(const sketch_job *job, row_view row, size_t first, uint32_t *minima) {
    element_keys keys;
    hash_piece(job, row, first, &keys);
    job->context->kernels->minhash(job->sketcher->row_keys, job->sketcher->blank->options.size,
                                   keys.high, keys.count, minima);
    return keys.count;
}

/* Minima merge in any order, so threads can share one long set. */
static void sketch_together(const sketch_job *job, size_t index, int team, uint32_t *minima,
                            size_t padded) {
    row_view row = row_at(job->rows, index);
    size_t elements = 0;
    memset(minima, 0xff, (size_t)team * padded * sizeof *minima);
#pragma omp parallel for schedule(guided) reduction(+ : elements) num_threads(team)
    for (size_t first = 0; first < row.count; first += PIECE)
        elements += lower_minima(job, row, first, minima + thread_number() * padded);
    for (const uint32_t *other = minima + padded; --team > 0; other += padded)
        for (size_t i = 0; i < padded; i++)
            minima[i] = other[i] < minima[i] ? other[i] : minima[i];
    write_code(job, index, minima, elements);
}

static void sketch_alone(const sketch_job *job, size_t index, uint32_t *minima, size_t padded) {
    row_view row = row_at(job->rows, index);
    size_t elements = 0;
    memset(minima, 0xff, padded * sizeof *minima);
    for (size_t first = 0; first < row.count; first += PIECE)
        elements += lower_minima(job, row, first, minima);
    write_code(job, index, minima, elements);
}

ssk_status ssk_sketch_minhash(sketch_job *job) {
    size_t padded = round_up(job->sketcher->blank->options.size, ROW_PADDING);
    size_t count = job->rows->count, entries = entry_count(job->rows);
    int team = team_for(job->context, (double)(entries + count) * (double)padded / 8);
    pool pool = {0};
    uint32_t *minima = ssk_take_raw(&pool, (size_t)team * padded, sizeof *minima);
    if (!minima)
        return out_of_memory(job->context);
    if (team > 1 && count < 8 * (size_t)team && entries / count >= MIN_SHARED_ELEMENTS) {
        for (size_t row = 0; row < count; row++)
            sketch_together(job, row, team, minima, padded);
    } else {
#pragma omp parallel for schedule(guided) num_threads(team)
        for (size_t row = 0; row < count; row++)
            sketch_alone(job, row, minima + thread_number() * padded, padded);
    }
    ssk_release(&pool);
    return SSK_OK;
}

/* Fast Similarity Sketching (Dahlgaard, Knudsen and Thorup). In each round every element lands in
 * one bin, which keeps its least (round, word). Rounds 0 to size - 1 pick the bin at random, and
 * round size + i picks bin i. The first round that leaves no bin empty is the last. */
static void throw_piece(const sketch_job *job, const element_keys *keys, size_t round,
                        uint64_t *restrict bins) {
    uint32_t size = (uint32_t)job->sketcher->blank->options.size;
    _Alignas(64) uint32_t words[PIECE];
    if (round > 0)
        job->context->kernels->coarse_words((row_keys){keys->low, keys->high}, keys->count,
                                            column_key_at(job->sketcher->columns, round), words);
    const uint32_t *thrown = round > 0 ? words : keys->high;
    for (size_t i = 0; i < keys->count; i++) {
        uint64_t value = (uint64_t)round << 32 | thrown[i];
        uint64_t *bin = &bins[round < size ? reduce_word(thrown[i], size) : round - size];
        *bin = value < *bin ? value : *bin;
    }
}

static void sketch_fast(const sketch_job *job, size_t index, uint64_t *bins, uint32_t *minima) {
    row_view row = row_at(job->rows, index);
    size_t size = job->sketcher->blank->options.size, elements = 0, first_empty = 0;
    element_keys keys;
    memset(bins, 0xff, size * sizeof *bins);
    for (size_t round = 0; first_empty < size && (elements || round == 0);) {
        for (size_t first = 0; first < row.count; first += PIECE) {
            if (round == 0 || row.count > PIECE)
                hash_piece(job, row, first, &keys);
            elements += round == 0 ? keys.count : 0;
            throw_piece(job, &keys, round, bins);
        }
        while (first_empty < size && bins[first_empty] != UINT64_MAX)
            first_empty++;
        round = round + 1 < size ? round + 1 : size + first_empty;
    }
    for (size_t i = 0; i < size; i++)
        minima[i] = (uint32_t)bins[i] + (uint32_t)(bins[i] >> 32) * WORD_MULTIPLIER;
    write_code(job, index, minima, elements);
}

ssk_status ssk_sketch_minhash_fast(sketch_job *job) {
    size_t padded = round_up(job->sketcher->blank->options.size, ROW_PADDING);
    size_t count = job->rows->count;
    int team = team_for(job->context, 4 * (double)(entry_count(job->rows) + 4 * count * padded));
    pool pool = {0};
    uint64_t *bins = ssk_take_raw(&pool, (size_t)team * padded, sizeof *bins);
    uint32_t *minima = ssk_take_raw(&pool, (size_t)team * padded, sizeof *minima);
    ssk_status status = pool.failed ? out_of_memory(job->context) : SSK_OK;
    if (!status) {
#pragma omp parallel for schedule(guided) num_threads(team)
        for (size_t row = 0; row < count; row++)
            sketch_fast(job, row, bins + thread_number() * padded,
                        minima + thread_number() * padded);
    }
    ssk_release(&pool);
    return status;
}
