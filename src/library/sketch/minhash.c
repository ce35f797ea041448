/* Classic MinHash, with 1 to 32 bits an entry. */
#include "sketch/minhash.h"

enum { MIN_SHARED_ELEMENTS = 4 * PIECE };

void ssk_hash_piece(const sketch_job *job, row_view row, size_t first, element_keys *keys) {
    uint64_t positions[PIECE];
    _Alignas(64) float spare[PIECE];
    row_view part = part_of_row(job, row, first, spare);
    keys->count = part.values ? 0 : part.count;
    for (size_t i = 0; part.values && i < part.count; i++) {
        positions[keys->count] = index_at(row, first + i);
        keys->count += part.values[i] != 0;
    }
    job->context->kernels->minhash.hash_elements(job->sketcher->elements,
                                                 part.values ? positions : part.indices,
                                                 keys->count, keys->low, keys->high);
}

void ssk_write_minima(const sketch_job *job, size_t row, const uint32_t *minima, double weight) {
    const minhash_kernels *kernels = &job->context->kernels->minhash;
    const ssk_sketches *blank = job->sketcher->blank;
    size_t size = blank->options.size, plane_bytes = divide_up(size, 8);
    uint8_t *code = job->codes + row * blank->code_bytes;
    job->squared_norms[row] = weight;
    if (ssk_has_word_entries(&blank->options)) {
        kernels->scramble(minima, size, (void *)code);
        return;
    }
    memset(code, 0, blank->code_bytes);
    for (size_t first = 0; first < size; first += PIECE, code += PIECE / 8) {
        uint32_t entries[PIECE];
        size_t count = min_size(size - first, PIECE);
        kernels->scramble(minima + first, count, entries);
        for (size_t plane = 0; plane < blank->options.bits; plane++)
            for (size_t i = 0; i < count; i++)
                code[plane * plane_bytes + i / 8] |= (uint8_t)((entries[i] >> plane & 1) << i % 8);
    }
}

/* Lowers the minima by one piece of a row, and returns its number of elements. */
static size_t lower_minima(const sketch_job *job, row_view row, size_t first, uint32_t *minima,
                           work_log *log) {
    if (is_stopped(log->meter))
        return 0;
    element_keys keys;
    ssk_hash_piece(job, row, first, &keys);
    job->context->kernels->minhash.lower_minima(
        job->sketcher->row_keys, job->sketcher->blank->options.size, keys.high, keys.count, minima);
    log_work(log, min_size(PIECE, row.count - first));
    return keys.count;
}

/* Minima merge in any order, so threads can share one long set. */
static void sketch_together(const sketch_job *job, size_t index, int team, uint32_t *minima,
                            size_t padded, work_log log) {
    row_view row = job_row(job, index);
    size_t elements = 0;
    memset(minima, 0xff, (size_t)team * padded * sizeof *minima);
#pragma omp parallel for schedule(guided) reduction(+ : elements) firstprivate(log) num_threads(team)
    for (size_t first = 0; first < row.count; first += PIECE)
        elements += lower_minima(job, row, first, minima + thread_number() * padded, &log);
    for (const uint32_t *other = minima + padded; --team > 0; other += padded)
        for (size_t i = 0; i < padded; i++)
            minima[i] = other[i] < minima[i] ? other[i] : minima[i];
    ssk_write_minima(job, index, minima, (double)elements);
}

static void sketch_alone(const sketch_job *job, size_t index, uint32_t *minima, size_t padded,
                         work_log *log) {
    if (is_stopped(log->meter))
        return;
    row_view row = job_row(job, index);
    size_t elements = 0;
    prefetch_next_code(job, index);
    memset(minima, 0xff, padded * sizeof *minima);
    for (size_t first = 0; first < row.count; first += PIECE)
        elements += lower_minima(job, row, first, minima, log);
    ssk_write_minima(job, index, minima, (double)elements);
}

ssk_status ssk_sketch_minhash(sketch_job *job) {
    size_t padded = round_up(job->sketcher->blank->options.size, ROW_PADDING);
    size_t count = job->rows->count, entries = entry_count(job->rows);
    int team = main_team_for(job->context, (double)(entries + count) * (double)padded / 8);
    pool pool = {0};
    uint32_t *minima = ssk_take_raw(&pool, (size_t)team * padded, sizeof *minima);
    if (!minima)
        return out_of_memory(job->context);
    ssk_begin_meter(job->context, (double)entries, &job->meter);
    work_log log = {.meter = &job->meter};
    if (team > 1 && count < 8 * (size_t)team && entries / count >= MIN_SHARED_ELEMENTS) {
        for (size_t row = 0; row < count; row++)
            sketch_together(job, row, team, minima, padded, log);
    } else {
#pragma omp parallel for schedule(guided) firstprivate(log) num_threads(team)
        for (size_t row = 0; row < count; row++)
            sketch_alone(job, row, minima + thread_number() * padded, padded, &log);
    }
    ssk_release(&pool);
    return ssk_end_meter(&job->meter);
}
