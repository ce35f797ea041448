#include "search/postings.h"

/* A large table misses the cache at every look-up, so this many are begun at once. */
enum { LOOK_AHEAD = 16 };

static size_t first_slot(const postings *postings, uint64_t element) {
    return reduce_word((uint32_t)(mix64(element) >> 32), (uint32_t)postings->slots);
}

static void prefetch_list(const postings *postings, row_view row, size_t entry) {
    if (entry >= row.count)
        return;
    const char *list = (char *)&postings->lists[first_slot(postings, index_at(row, entry))];
    __builtin_prefetch(list);
    __builtin_prefetch(list + 64);
}

static posting_list *list_for(const postings *postings, uint64_t element) {
    size_t slot = first_slot(postings, element);
    while (postings->lists[slot].count && postings->lists[slot].element != element)
        slot = slot + 1 < postings->slots ? slot + 1 : 0;
    return &postings->lists[slot];
}

typedef void list_visitor(postings *postings, posting_list *list, uint64_t element, uint32_t owner);

static inline void visit_lists(postings *postings, row_view row, list_visitor *visit,
                               uint32_t owner) {
    bool is_empty = true;
    for (size_t entry = 0; entry < LOOK_AHEAD; entry++)
        prefetch_list(postings, row, entry);
    for (size_t entry = 0; entry < row.count; entry++)
        if (value_at(row, entry) != 0) {
            prefetch_list(postings, row, entry + LOOK_AHEAD);
            visit(postings, list_for(postings, index_at(row, entry)), index_at(row, entry), owner);
            is_empty = false;
        }
    if (is_empty)
        visit(postings, &postings->lists[postings->slots], 0, owner);
}

static void count_owner(postings *postings, posting_list *list, uint64_t element, uint32_t owner) {
    list->element = element;
    list->count++;
    postings->sizes[owner]++;
}

static void place_owner(postings *postings, posting_list *list, uint64_t element, uint32_t owner) {
    (void)element;
    postings->owners[--list->first] = owner;
}

ssk_status ssk_make_postings(ssk_context *context, const ssk_rows *rows, const uint8_t *left_out,
                             pool *pool, postings *made) {
    size_t entries = rows->count;
    for (size_t i = 0; rows->values && i < entry_count(rows); i++)
        entries += rows->values[(rows->offsets ? rows->offsets[0] : 0) + i] != 0;
    entries += rows->values ? 0 : entry_count(rows);
    if (entries > INT32_MAX)
        return FAIL(context, SSK_UNSUPPORTED, "containment takes fewer than 2^31 elements at once");
    *made = (postings){.slots = entries + entries / 2 + 1};
    made->lists = ssk_take(pool, made->slots + 1, sizeof *made->lists);
    made->owners = ssk_take_raw(pool, entries, sizeof *made->owners);
    made->sizes = ssk_take(pool, rows->count, sizeof *made->sizes);
    made->met = ssk_take_raw(pool, rows->count, sizeof *made->met);
    made->shared = ssk_take(pool, rows->count, sizeof *made->shared);
    if (pool->failed)
        return out_of_memory(context);
    for (uint32_t row = 0; row < rows->count; row++)
        if (!left_out || !left_out[row])
            visit_lists(made, row_at(rows, row), count_owner, row);
    uint32_t end = 0;
    for (posting_list *list = made->lists; list <= made->lists + made->slots; list++)
        list->first = end += list->count;
    for (uint32_t row = 0; row < rows->count; row++)
        if (!left_out || !left_out[row])
            visit_lists(made, row_at(rows, row), place_owner, row);
    return SSK_OK;
}

static void meet_owners(postings *postings, posting_list *list, uint64_t element, uint32_t owner) {
    (void)element, (void)owner;
    if (!list->count || list->last_meeting == postings->meetings)
        return;
    list->last_meeting = postings->meetings;
    for (size_t i = list->first; i < list->first + list->count; i++)
        if (postings->shared[postings->owners[i]]++ == 0)
            postings->met[postings->met_count++] = postings->owners[i];
}

void ssk_meet_postings(postings *postings, row_view row) {
    while (postings->met_count)
        postings->shared[postings->met[--postings->met_count]] = 0;
    postings->meetings++;
    visit_lists(postings, row, meet_owners, 0);
}
