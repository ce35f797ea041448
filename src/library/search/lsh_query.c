/* Verifying candidates in parallel, and handing the hits over in order. */
#include "search/containment.h"

/* A wave of queries ends early once a thread holds this many hits. That bounds the memory; and
 * while groups are sought, it lets the next wave leave out what these hits have connected. */
enum { WAVE_QUERIES = 4096, WAVE_HITS = 1 << 17, GROUPING_WAVE_HITS = 256, PREFETCH_ROWS = 8 };
/* It also ends after this many candidates, so that the progress callback can stop the pass. */
enum { WAVE_CANDIDATES = 1 << 21 };
/* A bit for each row saves sorting repeats, but one query must not pay for clearing them all. */
enum { BITMAP_ROWS_FOR_A_QUERY = 1 << 14 };
/* Fewer cost no more than the look-ups that found them. */
enum { MANY_CANDIDATES = 16 };

typedef struct {
    _Alignas(64) candidate_list list;
    comparer comparer;
    costly_queries *costly; /* NULL unless an earlier collection claims rows */
    buffer hits;
    uint64_t candidates;
    bool failed;
} verifier;

/* Where one query's hits wait. */
typedef struct {
    const verifier *owner;
    size_t first, end;
} hit_range;

static bool needs_no_search(const lsh_pass *pass, size_t query) {
    const ssk_index *index = pass->index;
    return (pass->later_rows_only && !index->options.probes && !index->has_mate[query]) ||
           is_set_aside(pass, query) || matches_nothing(index, pass->queries, query);
}

static void verify_query(const kernel_table *kernels, const lsh_pass *pass, size_t query,
                         verifier *verifier) {
    const ssk_sketches *base = pass->index->sketches;
    if (needs_no_search(pass, query) ||
        (verifier->costly && ssk_repeats_query(pass, verifier->costly, query)))
        return;
    ssk_gather_candidates(pass, query, &verifier->list);
    const uint64_t *rows = verifier->list.rows.data;
    size_t count = verifier->list.rows.size / sizeof *rows;
    if (verifier->costly && count >= MANY_CANDIDATES)
        ssk_remember_query(pass, verifier->costly, query);
    verifier->candidates += count;
    verifier->failed |= verifier->list.failed;
    for (size_t i = 0; i < count && !verifier->failed; i++) {
        if (i + PREFETCH_ROWS < count) {
            const uint8_t *later = code_at(base, rows[i + PREFETCH_ROWS]);
            __builtin_prefetch(later);
            __builtin_prefetch(later + base->code_bytes - 1);
        }
        ssk_hit hit = {query, rows[i], 0, 0};
        if (pass->later_rows_only || !pass->data)
            hit.value = ssk_own_similarity(kernels, pass, thread_number(), query, hit.row);
        else
            verifier->failed = !ssk_compare_rows(&verifier->comparer, query, hit.row, &hit.value);
        if (hit.value < pass->index->options.threshold)
            continue;
        hit.distance =
            ssk_code_distance(kernels, base, code_at(pass->queries, query), code_at(base, hit.row));
        verifier->failed |= !ssk_append(&verifier->hits, &hit, sizeof hit);
    }
}

/* Threads claim queries in order, so the finished ones are a prefix. Returns its length. */
static size_t run_wave(const ssk_context *context, const lsh_pass *pass, size_t first,
                       verifier *verifiers, int team, hit_range *ranges) {
    size_t count = min_size(WAVE_QUERIES, pass->queries->count - first);
    size_t enough = (pass->groups ? GROUPING_WAVE_HITS : WAVE_HITS) * sizeof(ssk_hit);
    atomic_size_t claimed = 0;
#pragma omp parallel num_threads(team)
    {
        verifier *own = &verifiers[thread_number()];
        own->hits.size = 0;
        uint64_t most = own->candidates + WAVE_CANDIDATES;
        for (size_t i;
             own->hits.size < enough && own->candidates < most && (i = claimed++) < count;) {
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
        TRY(ssk_explain_rows(context, &verifiers->comparer));
        TRY(ssk_check_own_rows(context, pass));
        for (const hit_range *range = ranges; range < ranges + done; range++) {
            if (range->owner->failed)
                return out_of_memory(context);
            for (size_t i = range->first; i < range->end; i++)
                if (!pass->visit(pass->user, (const ssk_hit *)range->owner->hits.data + i))
                    return FAIL(context, SSK_STOPPED, "stopped by the visitor");
        }
        TRY(ssk_checkpoint(context, (double)(first + done) / (double)pass->queries->count));
    }
    return SSK_OK;
}

ssk_status ssk_run_pass(ssk_context *context, lsh_pass *pass) {
    if (pass->index->measure == SSK_CONTAINMENT && pass->data && pass->index->options.threshold > 0)
        return ssk_run_containment_pass(context, pass);
    const ssk_sketches *base = pass->index->sketches;
    size_t queries = pass->queries->count;
    int team = queries > 1 ? whole_team(context) : 1;
    faulty_rows faulty = NO_FAULTY_ROWS;
    pool pool = {0};
    hit_range *ranges = ssk_take_raw(&pool, min_size(WAVE_QUERIES, queries), sizeof *ranges);
    verifier *verifiers = ssk_take(&pool, (size_t)team, sizeof *verifiers);
    for (int i = 0; verifiers && i < team; i++) {
        verifiers[i].comparer = make_comparer(context, pass->query_data, pass->data,
                                              base->options.dim, pass->index->measure, &faulty);
        if (pass->groups && !pass->later_rows_only)
            verifiers[i].costly = ssk_take(&pool, 1, sizeof *verifiers[i].costly);
        if (base->count / BITMAP_ROWS_FOR_A_QUERY < queries)
            verifiers[i].list.seen = ssk_take(&pool, divide_up(base->count, 8), 1);
    }
    ssk_status status =
        pool.failed ? out_of_memory(context) : run_waves(context, pass, verifiers, team, ranges);
    for (int i = 0; verifiers && i < team; i++) {
        pass->candidates += verifiers[i].candidates;
        ssk_discard(&verifiers[i].hits);
        ssk_discard(&verifiers[i].list.rows);
        ssk_release_comparer(&verifiers[i].comparer);
    }
    ssk_release(&pool);
    return status;
}

ssk_status ssk_index_query(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                           const ssk_sketches *queries, const ssk_rows *query_data,
                           ssk_hit_visitor *visit, void *user, uint64_t *candidates) {
    TRY(ssk_check_compatible(context, index->sketches, queries));
    if (!data != !query_data)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "exact verification needs the rows of both sides");
    if (data) {
        TRY(ssk_check_exact(context, data, query_data, SSK_COSINE));
        TRY(check_row_count(context, index->sketches, data));
        TRY(check_row_count(context, queries, query_data));
    }
    lsh_pass pass = {index, queries, data, query_data, false, NULL, visit, user, 0, NULL};
    ssk_status status = ssk_run_pass(context, &pass);
    if (candidates)
        *candidates = pass.candidates;
    return status;
}

ssk_status ssk_index_pairs(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                           ssk_hit_visitor *visit, void *user, uint64_t *candidates) {
    lsh_pass pass = {index, index->sketches, data, data, true, NULL, visit, user, 0, NULL};
    pool pool = {0};
    ssk_status status = ssk_begin_own_rows(context, &pass, &pool);
    if (!status)
        status = ssk_run_pass(context, &pass);
    ssk_end_own_rows(context, &pass);
    ssk_release(&pool);
    if (candidates)
        *candidates = pass.candidates;
    return status;
}
