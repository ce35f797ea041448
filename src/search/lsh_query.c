/* Verifying candidates in parallel, and handing the hits over in order. */
#include "core/sort.h"
#include "search/lsh.h"

/* A wave of queries ends early once a thread holds this much, which bounds the memory. */
enum { WAVE_QUERIES = 4096, WAVE_HIT_BYTES = 4 << 20, PREFETCH_ROWS = 8 };

typedef struct {
    _Alignas(64) candidate_list list;
    uint64_t *spare;
    buffer hits;
    uint64_t candidates;
    bool failed;
} verifier;

/* Where one query's hits wait. */
typedef struct {
    const verifier *owner;
    size_t first, end;
} hit_range;

double ssk_verified_similarity(const kernel_table *kernels, const lsh_pass *pass, size_t query,
                               size_t row) {
    const ssk_sketches *base = pass->index->sketches;
    ssk_measure measure = ssk_default_measure(base);
    return pass->data ? ssk_exact_pair(kernels, row_at(pass->query_data, query),
                                       row_at(pass->data, row), base->options.dim, measure)
                      : ssk_estimate_pair(kernels, pass->queries, query, base, row, measure);
}

static void verify_query(const kernel_table *kernels, const lsh_pass *pass, size_t query,
                         verifier *verifier) {
    const ssk_index *index = pass->index;
    bool alone = pass->later_rows_only && !index->options.probes && !index->has_mate[query];
    if (alone || (pass->skipped && pass->skipped[query]))
        return;
    const uint8_t *code = code_at(pass->queries, query);
    candidate_list *list = &verifier->list;
    ssk_gather_candidates(index, code, pass->later_rows_only ? query + 1 : 0, list);
    ssk_sort(list->rows, list->count, verifier->spare);
    for (size_t i = 0; i < list->count; i++) {
        size_t row = list->rows[i];
        if (i + PREFETCH_ROWS < list->count) {
            const uint8_t *later = code_at(index->sketches, list->rows[i + PREFETCH_ROWS]);
            __builtin_prefetch(later);
            __builtin_prefetch(later + index->sketches->code_bytes - 1);
        }
        if (pass->skipped && pass->skipped[row])
            continue;
        verifier->candidates++;
        ssk_hit hit = {query, row, 0, ssk_verified_similarity(kernels, pass, query, row)};
        if (hit.value < index->options.threshold)
            continue;
        hit.distance =
            ssk_code_distance(kernels, index->sketches, code, code_at(index->sketches, row));
        verifier->failed |= !ssk_append(&verifier->hits, &hit, sizeof hit);
    }
}

/* Threads claim queries in order, so the finished ones are a prefix. Returns its length. */
static size_t run_wave(const ssk_context *context, const lsh_pass *pass, size_t first,
                       verifier *verifiers, int team, hit_range *ranges) {
    size_t count = min_size(WAVE_QUERIES, pass->queries->count - first), claimed = 0;
#pragma omp parallel num_threads(team)
    {
        verifier *own = &verifiers[thread_number()];
        for (own->hits.size = 0; own->hits.size < WAVE_HIT_BYTES;) {
            size_t i;
#pragma omp atomic capture
            i = claimed++;
            if (i >= count)
                break;
            size_t before = own->hits.size;
            verify_query(context->kernels, pass, first + i, own);
            ranges[i] =
                (hit_range){own, before / sizeof(ssk_hit), own->hits.size / sizeof(ssk_hit)};
        }
    }
    return min_size(claimed, count);
}

static ssk_status run_waves(ssk_context *context, const lsh_pass *pass, verifier *verifiers,
                            int team, hit_range *ranges) {
    for (size_t first = 0, done; first < pass->queries->count; first += done) {
        done = run_wave(context, pass, first, verifiers, team, ranges);
        for (const hit_range *range = ranges; range < ranges + done; range++) {
            if (range->owner->failed)
                return out_of_memory(context);
            for (size_t i = range->first; i < range->end; i++)
                if (!pass->visit(pass->user, (const ssk_hit *)range->owner->hits.data + i))
                    return FAIL(context, SSK_STOPPED, "stopped by the visitor");
        }
    }
    return SSK_OK;
}

ssk_status ssk_run_pass(ssk_context *context, lsh_pass *pass) {
    size_t rows = pass->index->sketches->count;
    int team = pass->queries->count > 1 ? context->threads : 1;
    pool pool = {0};
    hit_range *ranges = ssk_take_raw(&pool, WAVE_QUERIES, sizeof *ranges);
    verifier *verifiers = ssk_take(&pool, (size_t)team, sizeof *verifiers);
    for (int i = 0; verifiers && i < team; i++) {
        verifiers[i].list.rows = ssk_take_raw(&pool, rows, sizeof(uint64_t));
        verifiers[i].list.seen = ssk_take(&pool, divide_up(rows, 8), 1);
        verifiers[i].spare = ssk_take_raw(&pool, rows, sizeof(uint64_t));
    }
    ssk_status status =
        pool.failed ? out_of_memory(context) : run_waves(context, pass, verifiers, team, ranges);
    for (int i = 0; verifiers && i < team; i++) {
        pass->candidates += verifiers[i].candidates;
        ssk_discard(&verifiers[i].hits);
    }
    ssk_release(&pool);
    return status;
}

ssk_status ssk_prepare_data(ssk_context *context, const ssk_sketches *sketches,
                            const ssk_rows **data, pool *pool) {
    const ssk_rows *given = *data;
    if (!given)
        return SSK_OK;
    if (given->count != sketches->count)
        return FAIL(context, SSK_INCOMPATIBLE, "the data has %zu rows, but there are %zu sketches",
                    given->count, sketches->count);
    ssk_rows *prepared = ssk_take(pool, 1, sizeof *prepared);
    if (!prepared)
        return out_of_memory(context);
    *data = prepared;
    if (sketches->options.dim)
        TRY(ssk_check_layout(context, given, sketches->options.dim));
    return ssk_prepare_rows(context, given, pool, prepared);
}

static ssk_status prepare_and_run(ssk_context *context, lsh_pass *pass, uint64_t *candidates) {
    pool pool = {0};
    ssk_status status = ssk_prepare_data(context, pass->index->sketches, &pass->data, &pool);
    if (pass->later_rows_only)
        pass->query_data = pass->data;
    else if (!status)
        status = ssk_prepare_data(context, pass->queries, &pass->query_data, &pool);
    if (!status)
        status = ssk_run_pass(context, pass);
    ssk_release(&pool);
    if (candidates)
        *candidates = pass->candidates;
    return status;
}

ssk_status ssk_index_query(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                           const ssk_sketches *queries, const ssk_rows *query_data,
                           ssk_hit_visitor *visit, void *user, uint64_t *candidates) {
    TRY(ssk_check_compatible(context, index->sketches, queries));
    if (!data != !query_data)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "exact verification needs the rows of both sides");
    if (data)
        TRY(ssk_check_exact(context, data, query_data, SSK_COSINE));
    lsh_pass pass = {index, queries, data, query_data, false, NULL, visit, user, 0};
    return prepare_and_run(context, &pass, candidates);
}

ssk_status ssk_index_pairs(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                           ssk_hit_visitor *visit, void *user, uint64_t *candidates) {
    lsh_pass pass = {index, index->sketches, data, data, true, NULL, visit, user, 0};
    return prepare_and_run(context, &pass, candidates);
}
