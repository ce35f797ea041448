/* The tiles and the threads of every search. A tile of queries meets one block of codes at a time.
 *
 * Threads share a tile's rows, and their collectors are merged. But which rows are rescored depends
 * on the order in which they are met, so in reranking each thread has a tile and all the rows. */
#include "search/scan.h"
#include "search/search.h"

/* Copying a row that is allowed, and scanning any row, in cycles and roughly. */
#define COPY_CYCLES(bytes) (22 + (bytes) / 1.5)
#define SCAN_CYCLES(bytes, queries) ((bytes) / 8 * (1 + ((queries)-1) / 4))
/* This bounds the copy's memory. */
#define MOST_LISTED 0.5

typedef struct {
    search search;
    code_block block;
    reranker reranker;
    ranked *entries;
    range rows;
} worker;

typedef struct {
    const search_job *job;
    worker *workers;
    size_t count, shares; /* neighbouring workers share a tile */
    size_t tile, first_query;
} team;

static ssk_hit *hits_of(const search_job *job, size_t query) {
    return job->hits + query * job->top;
}

static void scan_share(const team *team, size_t number) {
    worker *own = &team->workers[number];
    search *search = &own->search;
    collector *best = &own->block.best;
    size_t queries = search->queries->count;
    search->first_query = best->first_query =
        min_size(team->first_query + number / team->shares * team->tile, queries);
    search->tile_queries = min_size(team->tile, queries - search->first_query);
    ssk_begin_collector(best, search->tile_queries, own->entries);
    for (size_t i = 0, query = search->first_query; best->reranker && i < search->tile_queries;
         i++, query++)
        ssk_resume_collector(best, query, hits_of(team->job, query), team->job->rows.first);
    if (search->tile_queries && own->rows.count)
        ssk_scan_rows(&own->block, own->rows);
}

static void write_hits(const team *team, size_t place) {
    const search_job *job = team->job;
    const worker *own = team->workers + place / team->tile * team->shares;
    const search *search = &own->search;
    size_t query = team->first_query + place;
    if (is_stopped(search->meter))
        return;
    for (size_t share = 1; share < team->shares; share++)
        ssk_merge_collectors(&own->block.best, &own[share].block.best, query);
    ssk_hit *hits = hits_of(job, query);
    size_t found = ssk_empty_collector(&own->block.best, query, hits);
    for (ssk_hit *hit = hits; hit < hits + found; hit++)
        if (job->reranker)
            hit->distance =
                ssk_code_distance(search->kernels, job->base, code_at(job->queries, query),
                                  code_at(job->base, hit->row));
        else
            *hit = ssk_describe_hit(search->kernels, job->queries, query, job->base, hit->row,
                                    job->measure);
    if (search->ranks_roughly)
        ssk_sort_hits(hits, found, job->measure);
}

static void search_tiles(const team *team, size_t queries) {
    if (team->count == 1) {
        scan_share(team, 0);
        for (size_t place = 0; place < queries; place++)
            write_hits(team, place);
        return;
    }
#pragma omp parallel num_threads((int)team->count)
    {
#pragma omp for
        for (size_t number = 0; number < team->count; number++)
            scan_share(team, number);
#pragma omp for
        for (size_t place = 0; place < queries; place++)
            write_hits(team, place);
    }
}

/* Tiles are of equal size, so the way that suits the first suits the last. */
static team plan_team(ssk_context *context, const search_job *job, const search *search) {
    size_t queries = job->queries->count, rows = search->rows.count;
    size_t most = min_size(ssk_most_tile_queries(search), divide_up(MAX_TILE_ENTRIES, job->top));
    size_t tile = divide_up(queries, divide_up(queries, most));
    double cycles = job->reranker
                        ? (queries > 1) * 4 * (double)queries * (double)rows
                        : (double)(tile * rows) * (double)(job->base->code_bytes + 16) / 16;
    size_t count = (size_t)main_team_for(context, cycles);
    if (job->reranker)
        tile = divide_up(queries, round_up(divide_up(queries, most), count));
    return (team){job, .count = count, .shares = job->reranker ? 1 : count, .tile = tile};
}

static void equip_team(team *team, const search *search, row_filter filter, pool *pool) {
    const search_job *job = team->job;
    size_t codes = round_up(max_size(search->block_codes, MAX_BLOCK_CODES), 32);
    size_t heap_bytes = round_up(team->tile * sizeof(heap), 64),
           entry_bytes = round_up(team->tile * job->top * sizeof(ranked), 64);
    size_t bytes = search->scratch_bytes + codes * (sizeof(uint32_t) + sizeof(uint16_t)) +
                   heap_bytes + entry_bytes;
    char *memory = ssk_take_raw(pool, team->count, bytes);
    team->workers = ssk_take_raw(pool, team->count, sizeof *team->workers);
    for (size_t i = 0; !pool->failed && i < team->count; i++, memory += bytes) {
        worker *own = &team->workers[i];
        uint32_t *distances = (void *)(memory + search->scratch_bytes);
        char *heaps = memory + bytes - entry_bytes - heap_bytes;
        *own = (worker){*search, .entries = (void *)(heaps + heap_bytes)};
        collector best = {job->measure, 0, job->top, (void *)heaps, filter, NULL};
        if (job->reranker)
            *(best.reranker = &own->reranker) = *job->reranker;
        own->block = (code_block){&own->search, best, memory, .distances = distances,
                                  .zero_rows = (void *)(distances + codes)};
        own->rows =
            share_of(search->rows.count, search->share_unit, team->shares, i % team->shares);
        own->rows.first += search->rows.first;
    }
}

static double most_listed(const search *search) {
    const ssk_sketches *base = search->base;
    double bytes = (double)(base->code_bytes + ssk_row_bytes(base, SECTION_FACTORS));
    double plain = SCAN_CYCLES(bytes, (double)search->queries->count);
    /* A byte of planes takes about three times as long as one of codes. */
    return fmin(plain * fmin(3 * ssk_share_read(search), 1) / (COPY_CYCLES(bytes) + plain),
                MOST_LISTED);
}

static ssk_status run_in_pool(ssk_context *context, const search_job *job, uint64_t *rescored,
                              pool *pool) {
    meter meter;
    search search = {context->kernels, job->base,     job->base, job->queries,
                     job->measure,     job->reranker, job->rows, .meter = &meter};
    row_filter filter;
    ssk_sketches listed;
    TRY(ssk_make_filter(context, job->allowed, job->base->count, job->rows, most_listed(&search),
                        pool, &filter));
    if (filter.rows) {
        listed = ssk_gather_rows(context, job->base, &filter, ssk_scans_norms(&search), pool);
        search.base = &listed;
        search.rows = (range){0, listed.count};
    }
    team team = plan_team(context, job, &search);
    search.tile_queries = team.tile;
    search.share_rows = search.rows.count / team.shares;
    ssk_choose_scanner(&search, pool);
    equip_team(&team, &search, filter, pool);
    if (pool->failed)
        return out_of_memory(context);
    size_t queries = job->queries->count, step = team.count / team.shares * team.tile;
    ssk_begin_meter(context, (double)search.rows.count * (double)queries, &meter);
    for (; team.first_query < queries && !is_stopped(&meter); team.first_query += step)
        search_tiles(&team, min_size(step, queries - team.first_query));
    for (worker *own = team.workers; job->reranker && own < team.workers + team.count; own++) {
        *rescored += own->reranker.rescored;
        ssk_release_comparer(&own->reranker.comparer);
    }
    return ssk_end_meter(&meter);
}

ssk_status ssk_run_search(ssk_context *context, const search_job *job, uint64_t *rescored) {
    pool pool = {0};
    if (job->top > SIZE_MAX / 2 / sizeof(ssk_hit) / MAX_JOINED_QUERIES)
        return out_of_memory(context);
    ssk_status status =
        job->top && job->queries->count ? run_in_pool(context, job, rescored, &pool) : SSK_OK;
    ssk_release(&pool);
    return status;
}
