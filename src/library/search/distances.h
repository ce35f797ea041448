/* The unequal entries between one query and a block of codes, found in the way that suits the
 * search. The scanners that rank by them do not know which way that is. */
#pragma once

#include "search/scan.h"

/* Some rows of a block, counted from its first, whose distances are in `block->distances`. */
typedef struct {
    size_t first, count;
    uint32_t least; /* no distance is below this */
} distance_run;

struct distance_source {
    void (*begin_tile)(code_block *block), (*begin_block)(code_block *block); /* or NULL */
    /* The next rows from `from` on, skipping some whose distances are not below the bound. A
     * distance that is not below it may also be too low, but still not below it. */
    distance_run (*next_run)(code_block *block, size_t query, size_t from, int32_t bound);
    bool uses_bound;
};

/* Each takes the search over, and returns true, if it is the fastest for it. */
bool ssk_plan_sliced_distances(search *search);
bool ssk_plan_transposed_distances(search *search);
bool ssk_plan_narrow_distances(search *search);
/* Chooses the search's source, its block size and its scratch. */
void ssk_plan_distances(search *search);
void ssk_tabulate_cosines(search *search, pool *pool);

/* The plainest `next_run`. */
distance_run ssk_scan_codes(code_block *block, size_t query, size_t from, int32_t bound);

void ssk_begin_distance_tile(code_block *block);
void ssk_begin_distance_block(code_block *block);

/* Moves on to the next run, starting from an empty one. False at the end of the block. */
static inline bool advance_run(code_block *block, size_t query, int32_t bound, distance_run *run) {
    size_t from = run->first + run->count;
    if (from == block->count)
        return false;
    *run = block->search->source->next_run(block, query, from, bound);
    return run->count;
}

/* The parts of the plain scanner that the join falls back on. */
void ssk_find_zero_rows(code_block *block);
void ssk_offer_distances(code_block *block, size_t query);

/* A zero row's code says nothing, unless it is the codes themselves that are compared. */
static inline bool is_zero_row(const search *search, const ssk_sketches *sketches, size_t row) {
    return search->measure != SSK_AGREEMENT && squared_norm_at(sketches, row) == 0;
}

/* Passes over whole runs without a distance below the bound. */
static inline __attribute__((always_inline)) size_t
skip_runs(const uint32_t *distances, size_t from, size_t count, int32_t bound, size_t run) {
    enum { WIDTH = 16 };
    for (; from + run <= count; from += run) {
        int32_t signs = 0;
#pragma GCC unroll 1
        for (size_t i = from; i < from + WIDTH; i++)
            for (size_t at = 0; at < run; at += WIDTH)
                signs |= (int32_t)distances[i + at] - bound;
        if (signs < 0)
            break;
    }
    return from;
}

/* The first position from `from` on whose distance is below the bound, or else `count`. Few are. */
static inline size_t next_below(const uint32_t *distances, size_t from, size_t count,
                                int32_t bound) {
    size_t near = min_size(from + 64, count);
    from = skip_runs(distances, from, near, bound, 16);
    if (from == near)
        from =
            skip_runs(distances, skip_runs(distances, from, count, bound, 128), count, bound, 16);
    while (from < count && (int32_t)distances[from] >= bound)
        from++;
    return from;
}
