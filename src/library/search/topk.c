/* Exact top-k over sketches. A tile of queries meets one cache-sized block of codes at a time; each
 * thread keeps heaps for its share of the rows, and the heaps are merged. */
#include "search/scan.h"

/* A heap for each share of the rows and each query of the tile. */
typedef struct {
    size_t shares, top;
    heap *heaps;
    ranked *entries;
    char *scratch;
} tile_memory;

static void scan_share(const search *search, const tile_memory *memory, size_t share) {
    size_t queries = search->tile_queries;
    for (size_t i = share * queries; i < (share + 1) * queries; i++)
        memory->heaps[i] = (heap){memory->entries + i * memory->top, 0, memory->top};
    code_block block = {search, memory->heaps + share * queries,
                        .scratch = memory->scratch + share * search->scratch_bytes};
    ssk_scan_rows(block, share_of(search->base->count, 1, memory->shares, share));
}

static void merge_shares(const search *search, const tile_memory *memory, size_t index,
                         ssk_hit *hits) {
    if (is_stopped(search->meter))
        return;
    heap *best = &memory->heaps[index];
    for (size_t share = 1; share < memory->shares; share++) {
        const heap *other = best + share * search->tile_queries;
        for (size_t entry = 0; entry < other->count; entry++)
            heap_offer(best, other->entries[entry]);
    }
    size_t query = search->first_query + index;
    for (size_t rank = memory->top; rank-- > 0;)
        hits[query * memory->top + rank] =
            ssk_describe_hit(search->kernels, search->queries, query, search->base,
                             heap_pop(best).item, search->measure);
    if (search->ranks_roughly)
        ssk_sort_hits(hits + query * memory->top, memory->top, search->measure);
}

static void search_tile(const search *search, const tile_memory *memory, ssk_hit *hits) {
    if (memory->shares == 1) {
        scan_share(search, memory, 0);
        for (size_t i = 0; i < search->tile_queries; i++)
            merge_shares(search, memory, i, hits);
        return;
    }
#pragma omp parallel num_threads((int)memory->shares)
    {
#pragma omp for
        for (size_t share = 0; share < memory->shares; share++)
            scan_share(search, memory, share);
#pragma omp for
        for (size_t i = 0; i < search->tile_queries; i++)
            merge_shares(search, memory, i, hits);
    }
}

ssk_status ssk_search(ssk_context *context, const ssk_sketches *base, const ssk_sketches *queries,
                      ssk_measure measure, size_t top, ssk_hit *hits) {
    TRY(ssk_check_comparison(context, base, queries, measure));
    if (top > base->count)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the top %zu of %zu rows were asked for", top,
                    base->count);
    if (top == 0 || queries->count == 0)
        return SSK_OK;
    meter meter;
    search search = {.kernels = context->kernels,
                     .base = base,
                     .queries = queries,
                     .measure = measure,
                     .meter = &meter};
    /* Tiles are of equal size, so the way that suits the first suits the last. */
    size_t most = min_size(ssk_most_tile_queries(&search), divide_up(MAX_TILE_ENTRIES, top));
    size_t tile = queries->count;
    if (tile > most)
        tile = divide_up(tile, divide_up(tile, most));
    double tile_cycles = (double)(tile * base->count) * (double)(base->code_bytes + 16) / 16;
    int team = main_team_for(context, tile_cycles);
    ssk_begin_meter(context, (double)base->count * (double)queries->count, &meter);

    pool pool = {0};
    tile_memory memory = {.shares = (size_t)team, .top = top};
    memory.heaps = ssk_take_raw(&pool, memory.shares * tile, sizeof(heap));
    memory.entries = ssk_take_raw(&pool, memory.shares * tile, top * sizeof(ranked));
    search.tile_queries = tile;
    search.share_rows = base->count / memory.shares;
    ssk_prepare_search(&search, &pool);
    memory.scratch = ssk_take_raw(&pool, memory.shares, search.scratch_bytes);
    ssk_status status = pool.failed ? out_of_memory(context) : SSK_OK;
    for (; !status && search.first_query < queries->count; search.first_query += tile) {
        search.tile_queries = min_size(tile, queries->count - search.first_query);
        search_tile(&search, &memory, hits);
        status = ssk_end_meter(&meter);
    }
    ssk_release(&pool);
    return status;
}
