/* Exact neighbours through an error bound. Which rows are rescored depends on the order in which
 * they are met, so threads share the queries and each meets the rows in order. */
#include "search/containment.h"
#include "search/scan.h"

enum { SHORTLIST_FACTOR = 20, SHORTEST_SHORTLIST = 200 };

typedef struct {
    search search;
    reranker reranker;
    range rows;
    size_t top;
    ssk_hit *hits;
} plan;

/* Each thread has its own copy of the plan. */
static void rerank_tile(plan *plan, heap *heaps, ranked *entries, void *scratch) {
    const search *search = &plan->search;
    ssk_hit *hits = plan->hits + search->first_query * plan->top;
    for (size_t i = 0; i < search->tile_queries; i++) {
        heaps[i] = (heap){entries + i * plan->top, 0, plan->top};
        for (size_t rank = 0; rank < min_size(plan->top, plan->rows.first); rank++) {
            const ssk_hit *hit = &hits[i * plan->top + rank];
            heap_offer(&heaps[i], (ranked){nearness_key(search->measure, hit->value), hit->row});
        }
    }
    code_block block = {search, heaps, scratch, .reranker = &plan->reranker};
    ssk_scan_rows(block, plan->rows);
    for (size_t i = 0; i < search->tile_queries; i++)
        while (heaps[i].count) {
            ranked worst = heap_pop(&heaps[i]);
            size_t query = search->first_query + i;
            double distance =
                ssk_code_distance(search->kernels, search->base, code_at(search->queries, query),
                                  code_at(search->base, worst.item));
            hits[i * plan->top + heaps[i].count] =
                (ssk_hit){query, worst.item, distance, nearness_key(search->measure, worst.key)};
        }
}

static ssk_status rerank_tiles(ssk_context *context, plan plan, uint64_t *rescored, pool *pool) {
    size_t queries = plan.search.queries->count;
    double pairs = (double)queries * (double)plan.rows.count;
    int team = main_team_for(context, queries > 1 ? 4 * pairs : 0);
    size_t tile = min_size(min_size(divide_up(queries, (size_t)team), MAX_TILE_QUERIES),
                           divide_up(MAX_TILE_ENTRIES, plan.top));
    plan.search.tile_queries = tile;
    plan.search.share_rows = plan.rows.count;
    ssk_prepare_search(&plan.search, pool);
    heap *heaps = ssk_take_raw(pool, (size_t)team * tile, sizeof *heaps);
    ranked *entries = ssk_take_raw(pool, (size_t)team * tile, plan.top * sizeof *entries);
    char *scratch = ssk_take_raw(pool, (size_t)team, plan.search.scratch_bytes);
    plan.reranker.used = ssk_take(pool, plan.rows.count, sizeof *plan.reranker.used);
    if (pool->failed)
        return out_of_memory(context);
    ssk_begin_meter(context, pairs, plan.search.meter);
    uint64_t total = 0;
#pragma omp parallel firstprivate(plan) reduction(+ : total) num_threads(team)
    {
        size_t own = thread_number();
#pragma omp for schedule(dynamic)
        for (size_t first = 0; first < queries; first += tile) {
            plan.search.first_query = first;
            plan.search.tile_queries = min_size(tile, queries - first);
            rerank_tile(&plan, heaps + own * tile, entries + own * tile * plan.top,
                        scratch + own * plan.search.scratch_bytes);
        }
        total += plan.reranker.rescored;
        ssk_release_comparer(&plan.reranker.comparer);
    }
    if (rescored)
        *rescored += total;
    TRY(ssk_end_meter(plan.search.meter));
    TRY(ssk_explain_rows(context, &plan.reranker.comparer));
    return ssk_check_sketched(context, NULL, plan.search.base, plan.reranker.comparer.b.rows,
                              plan.rows.first, plan.reranker.used, plan.search.measure);
}

static bool picks_own_rows(const ssk_sketches *base, ssk_measure measure) {
    bool has_bound = has_trait(base->method, SSK_TAKES_CENTRE) && measure != SSK_AGREEMENT;
    return ssk_supports(base, measure) && (has_bound || measure == SSK_CONTAINMENT);
}

size_t ssk_shortlist(const ssk_sketches *base, ssk_measure measure, size_t top) {
    size_t wanted = max_size(SHORTLIST_FACTOR * min_size(top, base->count), SHORTEST_SHORTLIST);
    return picks_own_rows(base, measure) ? 0 : wanted;
}

static ssk_status check_plan(ssk_context *context, const plan *plan) {
    const ssk_sketches *base = plan->search.base, *queries = plan->search.queries;
    const comparer *comparer = &plan->reranker.comparer;
    TRY(ssk_check_comparison(context, base, queries, comparer->measure));
    if (!picks_own_rows(base, comparer->measure))
        return FAIL(context, SSK_UNSUPPORTED, "%s has no error bound for %s; use ssk_rescore",
                    base->method->name, ssk_measure_name(comparer->measure));
    if (base->method->kind->query_bytes && !queries->of_queries)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the queries must come from ssk_queries_create");
    TRY(ssk_check_exact(context, comparer->a.rows, comparer->b.rows, comparer->measure));
    if (comparer->a.rows->count != queries->count)
        return FAIL(context, SSK_INCOMPATIBLE, "there are %zu queries, but %zu rows for them",
                    queries->count, comparer->a.rows->count);
    if (plan->top > base->count || plan->rows.first > base->count ||
        plan->rows.count > base->count - plan->rows.first)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "the top %zu, and %zu rows from row %zu, were asked for, of %zu", plan->top,
                    plan->rows.count, plan->rows.first, base->count);
    for (size_t i = 0; i < queries->count * plan->top; i++)
        if (i % plan->top < plan->rows.first && plan->hits[i].row >= plan->rows.first)
            return FAIL(context, SSK_INVALID_ARGUMENT, "the hits are not those of earlier rows");
    return SSK_OK;
}

ssk_status ssk_rerank(ssk_context *context, const ssk_sketches *base, const ssk_rows *rows,
                      uint64_t first_row, const ssk_sketches *queries, const ssk_rows *query_rows,
                      ssk_measure measure, size_t top, ssk_hit *hits, uint64_t *rescored) {
    meter meter;
    faulty_rows faulty = NO_FAULTY_ROWS;
    plan plan = {
        {context->kernels, base, queries, measure, .reranks = true, .meter = &meter},
        {make_comparer(context, query_rows, rows, base->options.dim, measure, &faulty), first_row,
         0, NULL},
        {first_row, rows->count},
        top,
        hits,
    };
    TRY(check_plan(context, &plan));
    if (top == 0 || queries->count == 0)
        return SSK_OK;
    if (measure == SSK_CONTAINMENT) {
        TRY(ssk_check_sketched(context, NULL, base, rows, first_row, NULL, measure));
        if (rescored)
            *rescored += rows->count * queries->count;
        return ssk_rerank_by_containment(context, base, rows, first_row, queries, query_rows, top,
                                         hits);
    }
    pool pool = {0};
    ssk_status status = rerank_tiles(context, plan, rescored, &pool);
    ssk_release(&pool);
    return status;
}
