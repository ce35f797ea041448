/* Building the index, and looking keys up. */
#include "base/sort.h"
#include "search/lsh.h"

enum { TABLES_AT_ONCE = 16 };

static uint32_t hash_of(uint64_t key) {
    return (uint32_t)(mix64(key) >> 32);
}

static size_t end_of_run(const lsh_groups *groups, size_t rank) {
    return rank + 1 + atomic_load_explicit(&groups->runs[rank], memory_order_relaxed);
}

/* Returns where the run ended before. */
static size_t extend_run(const lsh_groups *groups, size_t rank, size_t end) {
    return rank + 1 +
           atomic_exchange_explicit(&groups->runs[rank], (uint32_t)(end - rank - 1),
                                    memory_order_relaxed);
}

/* The first entry from `rank` on that is not set aside. What is learnt of the run is kept, so that
 * the next query crosses it in one step. */
static size_t skip_aside(const lsh_groups *groups, const uint64_t *entries, size_t rank,
                         size_t end) {
    size_t after = rank;
    while (after < end && groups->aside[(uint32_t)entries[after]])
        after = end_of_run(groups, after);
    while (rank + 1 < after)
        rank = extend_run(groups, rank, after);
    return after;
}

/* The same, for the first entry that is not in group `root` either. */
static size_t skip_group(const lsh_groups *groups, const uint64_t *entries, size_t rank, size_t end,
                         uint32_t root) {
    size_t after = rank = skip_aside(groups, entries, rank, end);
    while (after < end && root_of(groups, (uint32_t)entries[after]) == root)
        after = skip_aside(groups, entries, end_of_run(groups, after), end);
    while (rank + 1 < after)
        rank = skip_aside(groups, entries, extend_run(groups, rank, after), end);
    return after;
}

static const uint32_t *slot_of(const ssk_index *index, size_t table, uint32_t hash) {
    return index->directory + table * (index->slots + (size_t)1) + reduce_word(hash, index->slots);
}

static void gather_bucket(const lsh_pass *pass, size_t query, size_t table, uint32_t hash,
                          candidate_list *list) {
    const ssk_index *index = pass->index;
    const uint64_t *entries = index->entries;
    const uint32_t *slot = slot_of(index, table, hash);
    size_t first = table * index->sketches->count + slot[0], end = first + slot[1] - slot[0];
    uint64_t least = (uint64_t)hash << 32 | (pass->later_rows_only ? query + 1 : 0);
    bool has_group = pass->groups && pass->later_rows_only;
    uint32_t root = has_group ? root_of(pass->groups, (uint32_t)query) : UINT32_MAX;
    for (size_t rank = first + lower_bound(entries + first, end - first, least); rank < end;
         rank++) {
        if (pass->groups)
            rank = skip_group(pass->groups, entries, rank, end, root);
        if (rank >= end || entries[rank] >> 32 != hash)
            break;
        uint64_t row = (uint32_t)entries[rank];
        if (list->seen && bit_at(list->seen, row))
            continue;
        if (list->seen)
            set_bit(list->seen, row);
        list->failed |= !ssk_append(&list->rows, &row, sizeof row);
    }
}

/* Each look-up misses the cache twice, so several are begun at once. */
static void gather_tables(const lsh_pass *pass, size_t query, size_t first, size_t count,
                          candidate_list *list) {
    const ssk_index *index = pass->index;
    uint64_t keys[TABLES_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        keys[i] = index->family->key_of(index, code_at(pass->queries, query), first + i);
        __builtin_prefetch(slot_of(index, first + i, hash_of(keys[i])));
    }
    for (size_t i = 0, table = first; i < count; i++, table++)
        __builtin_prefetch(index->entries + table * index->sketches->count +
                           *slot_of(index, table, hash_of(keys[i])));
    for (size_t i = 0; i < count; i++) {
        gather_bucket(pass, query, first + i, hash_of(keys[i]), list);
        for (size_t bit = 0; index->options.probes && bit < index->options.rows; bit++)
            gather_bucket(pass, query, first + i, hash_of(keys[i] ^ UINT64_C(1) << bit), list);
    }
}

void ssk_gather_candidates(const lsh_pass *pass, size_t query, candidate_list *list) {
    size_t tables = pass->index->options.tables;
    list->rows.size = 0;
    for (size_t first = 0; first < tables; first += TABLES_AT_ONCE)
        gather_tables(pass, query, first, min_size(TABLES_AT_ONCE, tables - first), list);
    size_t count = list->rows.size / sizeof(uint64_t);
    uint64_t *spare = ssk_extend(&list->rows, count, sizeof *spare), *rows = list->rows.data;
    list->failed |= !spare;
    count = spare ? ssk_sort_distinct(rows, count, spare) : 0;
    list->rows.size = count * sizeof *rows;
    for (size_t i = 0; list->seen && i < count; i++)
        list->seen[rows[i] / 8] = 0;
}

/* A row that can match nothing gets a key of its own. */
static uint64_t entry_for(const ssk_index *index, size_t row, size_t table) {
    const ssk_sketches *sketches = index->sketches;
    uint64_t key = matches_nothing(index, sketches, row)
                       ? ~(uint64_t)row
                       : index->family->key_of(index, code_at(sketches, row), table);
    return (uint64_t)hash_of(key) << 32 | row;
}

/* Disjoint keys are interleaved, so that each has bits from all over the code. */
static void sample_positions(ssk_index *index) {
    size_t rows = index->options.rows, tables = index->options.tables, count = tables * rows;
    size_t size = index->sketches->options.size;
    uint64_t stream = stream_of(index->sketches->options.seed, STREAM_SAMPLES);
    index->positions = ssk_take_raw(&index->memory, count, sizeof *index->positions);
    for (size_t i = 0; index->positions && i < count; i++)
        index->positions[i] =
            (uint32_t)(has_disjoint_keys(index) ? (i % rows * tables + i / rows) * size / count
                                                : stream_key(stream, i) % size);
}

/* The spare arrays are gone before the directory is made, which keeps the peak at 16 bytes. */
static ssk_status sort_tables(ssk_context *context, ssk_index *index, int team) {
    size_t count = index->sketches->count, tables = index->options.tables;
    size_t shares = min_size((size_t)team, tables);
    pool pool = {0};
    uint64_t *spare = ssk_take_raw(&pool, shares * count, sizeof *spare);
    if (!spare)
        return out_of_memory(context);
    meter meter;
    ssk_begin_meter(context, 2 * (double)count * (double)tables, &meter);
#pragma omp parallel num_threads(team)
    {
        work_log log = {.meter = &meter};
#pragma omp for
        for (size_t row = 0; row < count; row++) {
            for (size_t table = 0; table < tables && !is_stopped(&meter); table++)
                index->entries[table * count + row] = entry_for(index, row, table);
            log_work(&log, tables);
        }
#pragma omp for
        for (size_t share = 0; share < shares; share++)
            for (size_t table = share; table < tables && !is_stopped(&meter); table += shares) {
                ssk_sort(index->entries + table * count, count, spare + share * count);
                log_work(&log, count);
            }
    }
    ssk_release(&pool);
    return ssk_end_meter(&meter);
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
#pragma omp atomic write
            index->is_mate[(uint32_t)entries[rank + 1]] = 1;
        }
    }
    for (size_t slot = 0; slot < index->slots; slot++)
        directory[slot + 1] += directory[slot];
}

static ssk_status build(ssk_context *context, ssk_index *index) {
    size_t count = index->sketches->count, tables = index->options.tables;
    int team = team_for(context, 100 * (double)count * (double)tables);
    if (index->family->samples_bits)
        sample_positions(index);
    index->entries = ssk_take_raw(&index->memory, tables * count, sizeof *index->entries);
    if (index->memory.failed)
        return out_of_memory(context);
    TRY(sort_tables(context, index, team));

    index->slots = (uint32_t)(count / 2 + 1);
    index->directory =
        ssk_take(&index->memory, tables * (index->slots + (size_t)1), sizeof(uint32_t));
    index->has_mate = ssk_take(&index->memory, count, 1);
    index->is_mate = ssk_take(&index->memory, count, 1);
    if (index->memory.failed)
        return out_of_memory(context);
#pragma omp parallel for num_threads(team)
    for (size_t table = 0; table < tables; table++)
        fill_directory(index, table);
    return SSK_OK;
}

ssk_status ssk_index_create(ssk_context *context, const ssk_sketches *sketches,
                            const ssk_lsh_options *given, ssk_index **index) {
    ssk_index made;
    *index = NULL;
    TRY(ssk_plan_index(context, sketches, given, &made));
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

ssk_status ssk_band_keys(ssk_context *context, const ssk_sketches *sketches,
                         const ssk_lsh_options *options, uint64_t *keys) {
    ssk_index plan;
    TRY(ssk_plan_index(context, sketches, options, &plan));
    size_t tables = plan.options.tables;
    if (!options->tables || plan.options.probes)
        return FAIL(context, SSK_INVALID_ARGUMENT, "band keys need tuned options, without probes");
    if (plan.family->samples_bits)
        sample_positions(&plan);
    if (plan.memory.failed)
        return out_of_memory(context);
#pragma omp parallel for num_threads(team_for(context, 30 * (double)(sketches->count * tables)))
    for (size_t row = 0; row < sketches->count; row++)
        for (size_t table = 0; table < tables; table++)
            keys[row * tables + table] =
                stream_key(mix64(plan.family->key_of(&plan, code_at(sketches, row), table)), table);
    ssk_release(&plan.memory);
    return SSK_OK;
}

void ssk_index_free(ssk_index *index) {
    pool memory = index ? index->memory : (pool){0};
    ssk_release(&memory);
}
