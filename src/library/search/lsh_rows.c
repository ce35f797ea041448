/* The index's own rows, for pairs and groups: the caller's array, or what its fetcher gives. */
#include "search/lsh.h"

void ssk_index_set_fetcher(ssk_index *index, ssk_row_fetcher *fetch, void *user) {
    index->fetch = fetch;
    index->fetch_user = user;
}

bool ssk_index_needs_row(const ssk_index *index, uint64_t row) {
    return row < index->sketches->count &&
           (index->options.probes || index->has_mate[row] || index->is_mate[row]);
}

ssk_status ssk_begin_own_rows(ssk_context *context, lsh_pass *pass, pool *pool) {
    const ssk_rows *given = pass->data;
    if (!given && !pass->index->fetch)
        return SSK_OK;
    pass->own = ssk_take(pool, (size_t)context->threads, sizeof *pass->own);
    ssk_rows *prepared = ssk_take(pool, 1, sizeof *prepared);
    if (pool->failed)
        return out_of_memory(context);
    if (!given)
        return SSK_OK;
    TRY(check_row_count(context, pass->queries, given));
    pass->data = pass->query_data = prepared;
    if (pass->queries->options.dim)
        TRY(ssk_check_layout(context, given, pass->queries->options.dim));
    TRY(ssk_prepare_rows(context, given, pool, prepared));
    return has_trait(pass->queries->method, SSK_TAKES_WEIGHTS)
               ? ssk_check_weights_from(context, prepared, 0)
               : SSK_OK;
}

static ssk_status fetch_row(const ssk_index *index, own_rows *own, size_t slot, size_t row) {
    const ssk_sketches *sketches = index->sketches;
    ssk_rows *fetched = &own->fetched[slot % 2];
    row_reader *reader = &own->readers[slot % 2];
    if (!index->fetch(index->fetch_user, slot, row, fetched))
        return SSK_STOPPED;
    ssk_release(&reader->memory);
    *reader = (row_reader){ssk_kernel_table(ISA_AUTOVEC), fetched, sketches->options.dim,
                           .of_weights = has_trait(sketches->method, SSK_TAKES_WEIGHTS)};
    bool fits = fetched->offsets || fetched->dim == sketches->options.dim;
    atomic_size_t faulty = SIZE_MAX;
    return fetched->count == 1 && fits && ssk_read_row(reader, 0, &faulty) ? SSK_OK
                                                                           : SSK_INVALID_DATA;
}

row_view ssk_own_row(const lsh_pass *pass, size_t thread, size_t side, size_t row) {
    static const uint64_t no_index;
    own_rows *own = &pass->own[thread];
    if (pass->data)
        return row_at(pass->data, row);
    if (!own->failure && own->held[side] != row + 1) {
        own->failure = fetch_row(pass->index, own, 2 * thread + side, row);
        own->held[side] = row + 1;
    }
    return own->failure ? (row_view){0, &no_index, NULL} : own->readers[side].row;
}

ssk_status ssk_check_own_rows(ssk_context *context, const lsh_pass *pass) {
    for (int i = 0; pass->own && i < context->threads; i++)
        if (pass->own[i].failure)
            return FAIL(context, pass->own[i].failure, "%s",
                        pass->own[i].failure == SSK_STOPPED
                            ? "stopped by the fetcher"
                            : "the fetcher must give one row, such as could have been sketched");
    return SSK_OK;
}

void ssk_end_own_rows(const ssk_context *context, lsh_pass *pass) {
    for (int i = 0; pass->own && i < 2 * context->threads; i++)
        ssk_release(&pass->own[i / 2].readers[i % 2].memory);
}

static double similarity_of(const kernel_table *kernels, const lsh_pass *pass, size_t thread,
                            size_t query, size_t row) {
    const ssk_sketches *base = pass->index->sketches;
    if (!pass->own)
        return ssk_estimate_pair(kernels, pass->queries, query, base, row, pass->index->measure);
    row_view a = ssk_own_row(pass, thread, 0, query), b = ssk_own_row(pass, thread, 1, row);
    return ssk_exact_pair(kernels, a, b, base->options.dim, pass->index->measure);
}

/* Of a pair, containment is the share of the smaller set. */
double ssk_own_similarity(const kernel_table *kernels, const lsh_pass *pass, size_t thread,
                          size_t query, size_t row) {
    const ssk_sketches *base = pass->index->sketches;
    bool swaps = pass->index->measure == SSK_CONTAINMENT && pass->later_rows_only &&
                 squared_norm_at(base, row) < squared_norm_at(base, query);
    return similarity_of(kernels, pass, thread, swaps ? row : query, swaps ? query : row);
}
