/* Finding exact copies by a hash, so that only one of each takes part in the search for pairs. */
#include "base/hash.h"
#include "base/sort.h"
#include "search/lsh.h"

typedef struct {
    const lsh_pass *pass;
    const uint64_t *digests;
} copy_search;

static bool has_digest(const copy_search *search, size_t row) {
    return search->digests && search->digests[row];
}

/* All that verification reads of a row, as runs of bytes. */
typedef struct {
    const void *data[3];
    size_t bytes[3];
} content;

static content content_of(const copy_search *search, size_t thread, size_t side, size_t index) {
    const lsh_pass *pass = search->pass;
    if (has_digest(search, index))
        return (content){.data[2] = search->digests + index, .bytes[2] = sizeof(uint64_t)};
    if (!pass->own) {
        const ssk_sketches *sketches = pass->queries;
        section extra = sketches->options.reference ? SECTION_FACTORS : SECTION_SQUARED_NORMS;
        return (content){
            {code_at(sketches, index), (double *)sketches->sections[extra].data + index},
            {sketches->code_bytes, sizeof(double)}};
    }
    row_view row = ssk_own_row(pass, thread, side, index);
    return (content){{row.indices, row.values},
                     {row.indices ? row.count * sizeof *row.indices : 0,
                      row.values ? row.count * sizeof *row.values : 0}};
}

static uint64_t hash_content(content row) {
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(row.data); i++)
        hash = mix64(hash) ^ XXH3_64bits(row.data[i], row.bytes[i]);
    return hash;
}

static bool same_content(content a, content b) {
    for (size_t i = 0; i < COUNT_OF(a.data); i++)
        if (a.bytes[i] != b.bytes[i] ||
            (a.bytes[i] && memcmp(a.data[i], b.data[i], a.bytes[i]) != 0))
            return false;
    return true;
}

/* Within a run of equal hashes, `order` is compacted to the originals seen so far. */
static void match_copies(const kernel_table *kernels, const copy_search *search, uint64_t *order,
                         size_t count, ssk_member *members) {
    const lsh_pass *pass = search->pass;
    for (size_t i = 0, run = 0, originals_end = 0; i < count; i++) {
        if (order[i] >> 32 != order[run] >> 32)
            run = originals_end = i;
        size_t row = (uint32_t)order[i], match = run;
        while (match < originals_end &&
               !same_content(content_of(search, 0, 0, (uint32_t)order[match]),
                             content_of(search, 0, 1, row)))
            match++;
        if (match == originals_end) {
            order[originals_end++] = order[i];
            continue;
        }
        pass->groups->aside[row] = IS_COPY;
        /* A zero vector is not similar even to itself. */
        double similarity = has_digest(search, row)
                                ? !matches_nothing(pass->index, pass->queries, row)
                                : ssk_own_similarity(kernels, pass, 0, row, row);
        if (similarity >= pass->index->options.threshold)
            members[row] = (ssk_member){(uint32_t)order[match], (uint32_t)order[match], similarity};
    }
}

ssk_status ssk_set_copies_aside(ssk_context *context, const lsh_pass *pass, const uint64_t *digests,
                                ssk_member *members) {
    copy_search search = {pass, digests};
    pool pool = {0};
    uint64_t *order = ssk_take_raw(&pool, 2 * pass->queries->count, sizeof *order);
    if (pool.failed)
        return out_of_memory(context);
    size_t needed = 0;
    for (size_t row = 0; row < pass->queries->count; row++) {
        pass->groups->aside[row] = has_digest(&search, row) ? IS_SETTLED : TAKES_PART;
        order[needed] = row;
        needed += has_digest(&search, row) || ssk_index_needs_row(pass->index, row);
    }
#pragma omp parallel for num_threads(team_for(context, 100 * (double)needed))
    for (size_t i = 0; i < needed; i++)
        order[i] |= hash_content(content_of(&search, thread_number(), 0, order[i])) << 32;
    if (ssk_check_own_rows(context, pass) == SSK_OK) {
        ssk_sort(order, needed, order + needed);
        match_copies(context->kernels, &search, order, needed, members);
    }
    ssk_release(&pool);
    return ssk_check_own_rows(context, pass);
}

static content content_of_query(const lsh_pass *pass, size_t query) {
    return content_of(&(copy_search){pass, NULL}, 0, 0, query);
}

static size_t slot_of(const lsh_pass *pass, const costly_queries *costly, size_t query) {
    return hash_content(content_of_query(pass, query)) % COUNT_OF(costly->queries);
}

void ssk_remember_query(const lsh_pass *pass, costly_queries *costly, size_t query) {
    costly->queries[slot_of(pass, costly, query)] = query + 1;
    costly->has_any = true;
}

bool ssk_repeats_query(const lsh_pass *pass, const costly_queries *costly, size_t query) {
    size_t known = costly->has_any ? costly->queries[slot_of(pass, costly, query)] : 0;
    return known && same_content(content_of_query(pass, known - 1), content_of_query(pass, query));
}
