/* Groups of similar rows. Copies are set aside first, and then the rows that an earlier collection
 * holds. The search among the rest leaves out the rows whose place is known already. */
#include "review/concern.h"
#include "search/lsh.h"

typedef struct {
    lsh_groups groups;
    ssk_member *members;
    uint64_t first_query; /* the number that the members give to the pass's first query */
    /* The pairs that joined groups form a forest. Of each row, it keeps only the number of its
     * neighbours and their exclusive or. */
    uint32_t *degrees, *neighbours;
} grouping;

/* The first query that matches a row takes it. */
static bool claim(void *user, const ssk_hit *hit) {
    const grouping *grouping = user;
    uint8_t *aside = grouping->groups.aside;
    uint64_t query = grouping->first_query + hit->query;
    bool was_claimed = grouping->first_query == 0 && aside[query];
    if (!was_claimed && !aside[hit->row]) {
        aside[hit->row] = IS_SETTLED;
        grouping->members[hit->row] = (ssk_member){query, query, hit->value};
    }
    return true;
}

static bool join(void *user, const ssk_hit *hit) {
    const grouping *grouping = user;
    uint32_t query = (uint32_t)hit->query, row = (uint32_t)hit->row;
    uint32_t a = root_of(&grouping->groups, query), b = root_of(&grouping->groups, row);
    if (a == b)
        return true;
    grouping->groups.parents[max_size(a, b)] = a < b ? a : b;
    /* Most rows stay with their first match, which then need not be weighed again. */
    if (grouping->members[row].match == row)
        grouping->members[row] = (ssk_member){row, query, hit->value};
    grouping->degrees[query]++, grouping->neighbours[query] ^= row;
    grouping->degrees[row]++, grouping->neighbours[row] ^= query;
    return true;
}

/* The earlier rows are the queries, so that they need no index, however many they are. */
static ssk_status claim_known_rows(ssk_context *context, const ssk_index *index,
                                   const ssk_group_options *options, grouping *grouping) {
    grouping->first_query = index->sketches->count;
    for (size_t i = 0; i < options->earlier_count; i++) {
        lsh_pass pass = {index, options->earlier[i], .groups = &grouping->groups, .visit = claim,
                         .user = grouping};
        TRY(ssk_check_compatible(context, pass.queries, index->sketches));
        TRY(ssk_run_pass(context, &pass));
        grouping->first_query += pass.queries->count;
    }
    grouping->first_query = 0;
    return SSK_OK;
}

/* A leaf's only neighbour is the next row on its way to the group's first. Taking the leaf off may
 * make that row a leaf. */
static void follow_chains(const grouping *grouping, size_t count) {
    for (uint32_t row = 0; row < count; row++)
        for (uint32_t leaf = row, first = root_of(&grouping->groups, row);
             leaf != first && grouping->degrees[leaf] == 1;) {
            uint32_t next = grouping->neighbours[leaf];
            ssk_member *member = &grouping->members[leaf];
            *member = (ssk_member){first, next, member->match == next ? member->similarity : NAN};
            grouping->degrees[leaf]--, grouping->degrees[next]--;
            grouping->neighbours[next] ^= leaf;
            leaf = next;
        }
}

/* A row that is similar enough to its group's first needs no chain. */
static void weigh_matches(const ssk_context *context, const lsh_pass *pass, ssk_member *members) {
#pragma omp parallel for schedule(dynamic, 256) \
    num_threads(team_for(context, 100 * (double)pass->candidates))
    for (size_t row = 0; row < pass->queries->count; row++) {
        ssk_member *member = &members[row];
        if (member->match != member->first) {
            double direct =
                ssk_own_similarity(context->kernels, pass, thread_number(), member->first, row);
            if (direct >= pass->index->options.threshold)
                *member = (ssk_member){member->first, member->first, direct};
        }
        if (isnan(member->similarity))
            member->similarity =
                ssk_own_similarity(context->kernels, pass, thread_number(), member->match, row);
    }
}

/* A copy of a row that is not kept has the same match as that row. */
static void follow_originals(const grouping *grouping, size_t count) {
    for (size_t row = 0; row < count; row++) {
        uint64_t original = grouping->members[row].match;
        if (grouping->groups.aside[row] == IS_COPY && grouping->members[original].first != original)
            grouping->members[row] = grouping->members[original];
    }
}

static ssk_status group_rows(ssk_context *context, lsh_pass *pass, const ssk_group_options *options,
                             bool weighs, pool *pool) {
    grouping *grouping = pass->user;
    lsh_groups *groups = &grouping->groups;
    size_t count = pass->queries->count;
    TRY(ssk_begin_own_rows(context, pass, pool));
    groups->parents = ssk_take_raw(pool, count, sizeof *groups->parents);
    groups->runs = ssk_take(pool, count * pass->index->options.tables, sizeof *groups->runs);
    groups->aside = ssk_take_raw(pool, count, sizeof *groups->aside);
    grouping->degrees = ssk_take(pool, count, sizeof *grouping->degrees);
    grouping->neighbours = ssk_take(pool, count, sizeof *grouping->neighbours);
    if (pool->failed)
        return out_of_memory(context);
    for (size_t row = 0; row < count; row++) {
        atomic_init(&groups->parents[row], (uint32_t)row);
        grouping->members[row] = (ssk_member){row, row, 1};
    }
    TRY(ssk_set_copies_aside(context, pass, options->digests, grouping->members));
    TRY(claim_known_rows(context, pass->index, options, grouping));
    TRY(ssk_run_pass(context, pass));
    follow_chains(grouping, count);
    if (weighs)
        weigh_matches(context, pass, grouping->members);
    follow_originals(grouping, count);
    return ssk_check_own_rows(context, pass);
}

/* Without `weighs`, only each member's `first` counts. */
static ssk_status find_members(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                               const ssk_group_options *options, bool weighs, ssk_member *members,
                               uint64_t *candidates) {
    grouping grouping = {.members = members};
    lsh_pass pass = {index,
                     index->sketches,
                     data,
                     data,
                     true,
                     &grouping.groups,
                     options->greedy ? claim : join,
                     &grouping,
                     0,
                     NULL};
    pool pool = {0};
    ssk_status status = group_rows(context, &pass, options, weighs, &pool);
    ssk_end_own_rows(context, &pass);
    ssk_release(&pool);
    if (candidates)
        *candidates = pass.candidates;
    return status;
}

ssk_status ssk_index_members(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                             const ssk_group_options *given, ssk_member *members,
                             ssk_concern *concern) {
    ssk_group_options options;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    if (options.greedy > 1)
        return FAIL(context, SSK_INVALID_ARGUMENT, "'greedy' can be 0 or 1");
    TRY(find_members(context, index, data, &options, true, members, NULL));
    if (concern)
        *concern = ssk_review_members(members, index->sketches->count);
    return SSK_OK;
}

ssk_status ssk_index_groups(ssk_context *context, const ssk_index *index, const ssk_rows *data,
                            uint64_t *groups, uint64_t *candidates) {
    pool pool = {0};
    ssk_member *members = ssk_take_raw(&pool, index->sketches->count, sizeof *members);
    ssk_status status = pool.failed ? out_of_memory(context)
                                    : find_members(context, index, data, &(ssk_group_options){0},
                                                   false, members, candidates);
    for (size_t row = 0; !status && row < index->sketches->count; row++)
        groups[row] = members[row].first;
    ssk_release(&pool);
    return status;
}
