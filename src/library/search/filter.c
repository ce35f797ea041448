#include "search/filter.h"

#include <inttypes.h>

#include "base/random.h"
#include "base/sort.h"

enum { MASK_SAMPLES = 256, ROWS_AHEAD = 24 };

/* The places are irregular, because a mask may have a period. */
static double share_allowed(const uint8_t *mask, range rows) {
    size_t allowed = 0, samples = min_size(rows.count / 64 + 1, MASK_SAMPLES);
    for (size_t i = 0; i < samples; i++)
        allowed +=
            mask[rows.first + (size_t)(unit_interval(i * GOLDEN_RATIO_64) * (double)rows.count)] !=
            0;
    return (double)allowed / (double)samples;
}

/* Stops, and returns SIZE_MAX, once the list might outgrow its room. */
static size_t list_mask(const kernel_table *kernels, const uint8_t *mask, range rows, size_t room,
                        uint64_t *listed) {
    enum { WORDS = 64 };
    uint64_t words[WORDS];
    size_t count = 0;
    for (size_t word = 0; 64 * word < rows.count; word++) {
        size_t row = rows.first + 64 * word;
        if (count + 64 >= room)
            return SIZE_MAX;
        if (word % WORDS == 0)
            kernels->signs.pack_flags(mask + row, min_size(rows.count - 64 * word, 64 * WORDS),
                                      words);
        uint64_t marks = words[word % WORDS];
        /* The first few take no branch, which could not be foreseen. */
        do
            for (size_t i = 0; i < 3; i++, marks &= marks - 1) {
                listed[count] = row + (size_t)__builtin_ctzll(marks | UINT64_C(1) << 63);
                count += marks != 0;
            }
        while (marks);
    }
    return count;
}

static void filter_by_mask(const kernel_table *kernels, const uint8_t *mask, range rows,
                           double most_listed, pool *pool, row_filter *filter) {
    *filter = (row_filter){mask, .share = share_allowed(mask, rows)};
    if (filter->share >= most_listed)
        return;
    size_t room = (size_t)(fmin(2 * filter->share + 0.02, 1) * (double)rows.count) + 128;
    uint64_t *listed = ssk_take_raw(pool, room, sizeof *listed);
    size_t count = listed ? list_mask(kernels, mask, rows, room, listed) : SIZE_MAX;
    if (count != SIZE_MAX)
        *filter = (row_filter){NULL, listed, count, 1};
}

static void list_numbers(allowed_rows allowed, range rows, bool ascend, pool *pool,
                         row_filter *filter) {
    if (!ascend) {
        uint64_t *sorted = ssk_take_raw(pool, 2 * allowed.count, sizeof *sorted);
        if (!sorted)
            return;
        allowed.rows = memcpy(sorted, allowed.rows, allowed.count * sizeof *sorted);
        allowed.count = ssk_sort_distinct(sorted, allowed.count, sorted + allowed.count);
    }
    size_t first = lower_bound(allowed.rows, allowed.count, rows.first),
           end = lower_bound(allowed.rows, allowed.count, rows.first + rows.count);
    *filter = (row_filter){NULL, allowed.rows + first, end - first, 1};
}

ssk_status ssk_make_filter(ssk_context *context, allowed_rows allowed, size_t all_rows, range rows,
                           double most_listed, pool *pool, row_filter *filter) {
    *filter = (row_filter){.share = 1};
    bool ascend = true;
    for (size_t i = 0; allowed.rows && i < allowed.count; i++) {
        if (allowed.rows[i] >= all_rows)
            return FAIL(context, SSK_INVALID_ARGUMENT, "there is no row %" PRIu64 " among %zu",
                        allowed.rows[i], all_rows);
        ascend &= i == 0 || allowed.rows[i] > allowed.rows[i - 1];
    }
    if (allowed.mask && rows.count) {
        filter_by_mask(context->kernels, allowed.mask, rows, most_listed, pool, filter);
    } else if (allowed.rows && (double)allowed.count < most_listed * (double)all_rows) {
        list_numbers(allowed, rows, ascend, pool, filter);
    } else if (allowed.rows) {
        uint8_t *mask = ssk_take(pool, all_rows + 1, 1);
        for (size_t i = 0; mask && i < allowed.count; i++)
            mask[allowed.rows[i]] = true;
        *filter =
            (row_filter){mask, .share = (double)allowed.count / (double)max_size(all_rows, 1)};
    }
    return pool->failed ? out_of_memory(context) : SSK_OK;
}

bool ssk_allows_any(const row_filter *filter, range rows) {
    if (!filter->mask)
        return true;
    const uint8_t *mask = filter->mask + rows.first;
    /* This is for the next block. */
    prefetch_address((uintptr_t)mask + rows.count);
    size_t i = 0;
    while (i + 8 <= rows.count && !load_u64(mask + i))
        i += 8;
    while (i < rows.count && !mask[i])
        i++;
    return i < rows.count;
}

/* With a constant size, a copy is a few moves. */
static inline __attribute__((always_inline)) void
gather(const char *from, size_t bytes, const row_filter *filter, range part, char *to) {
    for (size_t i = part.first; i < part.first + part.count; i++) {
        const char *coming =
            from + bytes * filter->rows[min_size(i + ROWS_AHEAD, filter->count - 1)];
        for (size_t at = 0; at < min_size(bytes, 512); at += 64)
            __builtin_prefetch(coming + at);
        __builtin_prefetch(coming + bytes - 1);
        memcpy(to + i * bytes, from + filter->rows[i] * bytes, bytes);
    }
}

static void gather_part(const ssk_sketches *from, const row_filter *filter, range part,
                        ssk_sketches *to) {
    for (section s = SECTION_CODES; s <= SECTION_FACTORS; s++) {
        const char *source = from->sections[s].data;
        char *copy = to->sections[s].data;
        size_t bytes = copy ? ssk_row_bytes(from, s) : 0;
        if (bytes == 12)
            gather(source, 12, filter, part, copy);
        else if (bytes == 16)
            gather(source, 16, filter, part, copy);
        else if (bytes == 32)
            gather(source, 32, filter, part, copy);
        else if (bytes)
            gather(source, bytes, filter, part, copy);
    }
}

ssk_sketches ssk_gather_rows(const ssk_context *context, const ssk_sketches *from,
                             const row_filter *filter, bool with_norms, pool *pool) {
    size_t count = filter->count;
    ssk_sketches copy = ssk_view(from, 0, count);
    copy.sections[SECTION_REFINEMENTS].data = NULL;
    for (section s = SECTION_CODES; s <= SECTION_FACTORS; s++)
        copy.sections[s].data = with_norms || s != SECTION_SQUARED_NORMS
                                    ? ssk_take_raw(pool, count + 1, ssk_row_bytes(from, s))
                                    : NULL;
    int team = team_for(context, (double)count * (20 + (double)from->code_bytes / 2));
    if (!pool->failed && team == 1)
        gather_part(from, filter, (range){0, count}, &copy);
    if (pool->failed || team == 1)
        return copy;
#pragma omp parallel for num_threads(team)
    for (size_t share = 0; share < (size_t)team; share++)
        gather_part(from, filter, share_of(count, 1, (size_t)team, share), &copy);
    return copy;
}
