/* Building the index, and looking keys up. */
#include "core/sort.h"
#include "search/lsh.h"

/* For bits the key is the bits themselves, so that a probe can flip one. */
static uint64_t key_of(const ssk_index *index, const uint8_t *code, size_t table) {
    const ssk_sketches *sketches = index->sketches;
    size_t rows = index->options.rows, first = table * rows;
    uint64_t key = 0;
    if (sketches->method->output == OUTPUT_HASHES) {
        for (size_t i = first; i < first + rows; i++)
            key = (key ^ key >> 32) * GOLDEN_RATIO_64 + entry_at(sketches, code, i);
    } else if (index->positions) {
        for (size_t i = first; i < first + rows; i++)
            key = 2 * key + bit_at(code, index->positions[i]);
    } else {
        size_t left = sketches->code_bytes - first / 8;
        key = left >= 8 ? load_u64(code + first / 8) : load_tail(code + first / 8, left);
        key = key >> (first % 8) & ((UINT64_C(1) << rows) - 1);
    }
    return key;
}

static uint32_t hash_of(uint64_t key) {
    return (uint32_t)(mix64(key) >> 32);
}

static void gather_bucket(const ssk_index *index, size_t table, uint32_t hash, size_t first_row,
                          candidate_list *list) {
    const uint64_t *entries = index->entries + table * index->sketches->count;
    const uint32_t *slot =
        index->directory + table * (index->slots + (size_t)1) + reduce_word(hash, index->slots);
    size_t rank = slot[0] + lower_bound(entries + slot[0], slot[1] - slot[0],
                                        (uint64_t)hash << 32 | first_row);
    for (; rank < slot[1] && entries[rank] >> 32 == hash; rank++) {
        uint32_t row = (uint32_t)entries[rank];
        if (!bit_at(list->seen, row)) {
            set_bit(list->seen, row);
            list->rows[list->count++] = row;
        }
    }
}

void ssk_gather_candidates(const ssk_index *index, const uint8_t *code, size_t first_row,
                           candidate_list *list) {
    list->count = 0;
    for (size_t table = 0; table < index->options.tables; table++) {
        uint64_t key = key_of(index, code, table);
        gather_bucket(index, table, hash_of(key), first_row, list);
        for (size_t bit = 0; index->options.probes && bit < index->options.rows; bit++)
            gather_bucket(index, table, hash_of(key ^ UINT64_C(1) << bit), first_row, list);
    }
    for (size_t i = 0; i < list->count; i++)
        list->seen[list->rows[i] / 8] = 0;
}

static void sample_positions(ssk_index *index) {
    size_t count = index->options.tables * index->options.rows;
    uint64_t stream = stream_of(index->sketches->options.seed, STREAM_SAMPLES);
    index->positions = ssk_take_raw(&index->memory, count, sizeof *index->positions);
    for (size_t i = 0; index->positions && i < count; i++)
        index->positions[i] = (uint32_t)(stream_key(stream, i) % index->sketches->options.size);
}

/* The spare arrays are gone before the directory is made, which keeps the peak at 16 bytes. */
static bool sort_tables(ssk_index *index, int team) {
    size_t count = index->sketches->count, tables = index->options.tables;
    size_t shares = min_size((size_t)team, tables);
    pool pool = {0};
    uint64_t *spare = ssk_take_raw(&pool, shares * count, sizeof *spare);
    if (!spare)
        return false;
#pragma omp parallel num_threads(team)
    {
#pragma omp for
        for (size_t row = 0; row < count; row++)
            for (size_t table = 0; table < tables; table++) {
                uint64_t hash = hash_of(key_of(index, code_at(index->sketches, row), table));
                index->entries[table * count + row] = hash << 32 | row;
            }
#pragma omp for
        for (size_t share = 0; share < shares; share++)
            for (size_t table = share; table < tables; table += shares)
                ssk_sort(index->entries + table * count, count, spare + share * count);
    }
    ssk_release(&pool);
    return true;
}

static void fill_directory(ssk_index *index, size_t table) {
    size_t count = index->sketches->count;
    const uint64_t *entries = index->entries + table * count;
    uint32_t *directory = index->directory + table * (index->slots + (size_t)1);
    for (size_t rank = 0; rank < count; rank++) {
        uint32_t hash = (uint32_t)(entries[rank] >> 32);
        directory[reduce_word(hash, index->slots) + 1]++;
        if (rank + 1 < count && entries[rank + 1] >> 32 == hash) {
#pragma omp atomic write
            index->has_mate[(uint32_t)entries[rank]] = 1;
        }
    }
    for (size_t slot = 0; slot < index->slots; slot++)
        directory[slot + 1] += directory[slot];
}

static ssk_status build(ssk_context *context, ssk_index *index) {
    size_t count = index->sketches->count, tables = index->options.tables;
    int team = team_for(context, 100 * (double)count * (double)tables);
    if (index->sketches->method->output == OUTPUT_RAW_BITS)
        sample_positions(index);
    index->entries = ssk_take_raw(&index->memory, tables * count, sizeof *index->entries);
    if (index->memory.failed || !sort_tables(index, team))
        return out_of_memory(context);

    index->slots = (uint32_t)(count / 2 + 1);
    index->directory =
        ssk_take(&index->memory, tables * (index->slots + (size_t)1), sizeof(uint32_t));
    index->has_mate = ssk_take(&index->memory, count, 1);
    if (index->memory.failed)
        return out_of_memory(context);
#pragma omp parallel for num_threads(team)
    for (size_t table = 0; table < tables; table++)
        fill_directory(index, table);
    return SSK_OK;
}

ssk_status ssk_index_create(ssk_context *context, const ssk_sketches *sketches,
                            const ssk_lsh_options *given, ssk_index **index) {
    ssk_index made = {.sketches = sketches};
    *index = NULL;
    TRY(ssk_copy_options(context, given, &made.options, sizeof made.options));
    TRY(ssk_lsh_tune(context, sketches, &made.options));
    if (sketches->count >= UINT32_MAX)
        return FAIL(context, SSK_UNSUPPORTED, "an index holds fewer than 2^32 rows");
    ssk_status status = build(context, &made);
    if (!status && !(*index = ssk_take(&made.memory, 1, sizeof made)))
        status = out_of_memory(context);
    if (status)
        ssk_release(&made.memory);
    else
        **index = made;
    return status;
}

void ssk_index_free(ssk_index *index) {
    pool memory = index ? index->memory : (pool){0};
    ssk_release(&memory);
}
