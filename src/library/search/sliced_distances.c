/* Hamming distances for many queries, from bit-sliced groups of codes. */
#include "search/distances.h"
#include "search/plane_lists.h"

/* The groups of a block stay in the L1 cache while the queries pass over them. */
enum { SLICED_BLOCK_BYTES = 24 << 10 };

/* The arrays follow it in the scratch. */
typedef struct {
    size_t group_codes, group_bytes;
    uint8_t *groups, *last_codes;
    const query_pair *counted; /* the pair that the groups' shared counters are of */
    _Alignas(64) query_pair pairs[MAX_TILE_QUERIES / 2];
} workspace;

static size_t last_codes_bytes(size_t group_codes, size_t bytes) {
    return group_codes * bytes + SLICED_PIECE;
}

static void list_queries(code_block *block) {
    const search *search = block->search;
    size_t bytes = search->base->code_bytes;
    workspace *space = block->scratch;
    space->group_codes = search->kernels->hamming_sliced.group_codes();
    space->group_bytes = sliced_group_bytes(space->group_codes, bytes);
    space->groups = (uint8_t *)(space + 1);
    space->last_codes =
        space->groups + search->block_codes / space->group_codes * space->group_bytes;
    uint16_t *places = (void *)(space->last_codes + last_codes_bytes(space->group_codes, bytes));
    for (size_t i = 0; i < search->tile_queries; i += 2, places += places_in_pair(bytes)) {
        const uint8_t *first = code_at(search->queries, search->first_query + i);
        const uint8_t *const codes[2] = {first,
                                         i + 1 < search->tile_queries ? first + bytes : NULL};
        space->pairs[i / 2] = ssk_list_planes(search->kernels, codes, bytes, places);
    }
}

/* The kernel reads a whole group, and a little more. Near the end of the codes it gets a copy. */
static void slice_block(code_block *block) {
    const ssk_sketches *base = block->search->base;
    workspace *space = block->scratch;
    size_t bytes = base->code_bytes, needed = last_codes_bytes(space->group_codes, bytes);
    uint8_t *group = space->groups;
    space->counted = NULL;
    for (size_t row = block->first; row < block->first + block->count; row += space->group_codes) {
        const uint8_t *codes = code_at(base, row);
        size_t left = (base->count - row) * bytes;
        if (left < needed) {
            codes = memcpy(space->last_codes, codes, left);
            memset(space->last_codes + left, 0, needed - left);
        }
        block->search->kernels->hamming_sliced.slice(codes, bytes, group);
        group += space->group_bytes;
    }
}

static distance_run next_group(code_block *block, size_t query, size_t from, int32_t bound) {
    const search *search = block->search;
    workspace *space = block->scratch;
    int shift = __builtin_ctzll(space->group_codes);
    size_t first = (from + space->group_codes - 1) >> shift,
           end = (block->count + space->group_codes - 1) >> shift;
    size_t index = query - search->first_query;
    const query_pair *pair = space->pairs + index / 2;
    if (pair->shared.count && space->counted != pair)
        search->kernels->hamming_sliced.add_shared(pair->shared, space->groups, end,
                                                   search->base->code_bytes);
    space->counted = pair;
    range codes = search->kernels->hamming_sliced.find_codes(
        pair->queries + index % 2, space->groups + first * space->group_bytes, end - first,
        search->base->code_bytes, (uint32_t)bound, block->distances);
    from = min_size((first << shift) + codes.first, block->count);
    return (distance_run){from, min_size(codes.count, block->count - from), 0};
}

/* Listing a query's planes takes as long as scanning a few groups, and more if they are wide. */
static bool repays_slicing(const search *search, size_t group_codes) {
    search_tuning tuning = search->kernels->tuning;
    size_t bytes = search->base->code_bytes;
    return search->tile_queries >= tuning.sliced_queries && bytes >= tuning.sliced_bytes &&
           bytes <= SLICED_MAX_BYTES && search->share_rows >= group_codes * (2 + group_codes / 128);
}

bool ssk_plan_sliced_distances(search *search) {
    static const distance_source sliced = {list_queries, slice_block, next_group, true};
    size_t bytes = search->base->code_bytes,
           group_codes = search->kernels->hamming_sliced.group_codes();
    if (!repays_slicing(search, group_codes))
        return false;
    size_t group_bytes = sliced_group_bytes(group_codes, bytes);
    size_t groups =
        min_size(max_size(SLICED_BLOCK_BYTES / group_bytes, 1), MAX_SLICED_CODES / group_codes);
    search->source = &sliced;
    search->block_codes = groups * group_codes;
    search->source_bytes =
        sizeof(workspace) + groups * group_bytes + last_codes_bytes(group_codes, bytes) +
        divide_up(search->tile_queries, 2) * places_in_pair(bytes) * sizeof(uint16_t);
    return true;
}
