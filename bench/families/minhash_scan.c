#include "families/common/searching.h"

enum { JOINED_QUERIES = 32 };

/* As in a corpus of word shingles, most rows are unrelated. One in ten is a copy of an earlier row,
 * from exact to unrecognisable, and one in twenty has a little of a text that many share. */
static void make_signatures(problem *problem) {
    size_t size = problem->shape.size, count = max_size(problem->shape.dim / size, 1);
    pool pool = {0};
    uint8_t *codes = random_codes(&pool, count, 32 * size);
    for (size_t row = 1; row < count; row++) {
        uint64_t key = stream_key(WORKLOAD_SEED + 2, row), kind = key % 20;
        size_t source = kind < 2 ? mix64(key) % row : 0;
        double share = kind < 2 ? unit_interval(key) : 0.02;
        for (size_t i = 0; kind < 3 && i < size; i++)
            if (unit_interval(stream_key(key, i)) < share)
                memcpy(codes + 4 * (row * size + i), codes + 4 * (source * size + i), 4);
    }
    use_made_codes(problem, codes, count, &pool);
}

static void prepare_search(problem *problem, const ssk_rows *data) {
    if (data) {
        use_codes_of(problem, *data);
        problem->shape.dim = data->count * problem->shape.size;
    } else {
        make_signatures(problem);
    }
    pick_queries(problem);
    /* A few queries can compare halves of entries. Many can look each stored entry up only once. */
    size_t batch = problem->shape.batch;
    if (batch >= JOINED_QUERIES)
        problem->work.demands[LIMIT_GATHER] = (double)problem->work.input_bytes / 4;
    else
        problem->work.demands[LIMIT_COMPARE] = problem->work.items / (batch > 1 ? 8 : 4);
    problem->work.uneven |= data != NULL;
}

static double unequal_entries(const problem *problem, size_t query, size_t row) {
    const uint8_t *a = tested_code(problem->queries, query),
                  *b = tested_code(problem->sketching.sketches, row);
    size_t count = 0;
    for (size_t i = 0; i < problem->shape.size; i++)
        count += load_u32(a + 4 * i) != load_u32(b + 4 * i);
    return (double)count;
}

static bool hits_are_right(const problem *problem) {
    return hits_are_best(problem, unequal_entries, true);
}

static double signature_bytes(shape shape) {
    return (double)shape.dim * (8 + 8 / (double)shape.size) + query_bytes(shape);
}

static double plane_bytes(shape shape) {
    return 4 * bit_search_bytes(shape);
}

#define OF_FOUR_BITS                                                                         \
    .method = "minhash", .bits = 4, .measure = SSK_AGREEMENT, .prepare = prepare_short_rows, \
    .bytes = plane_bytes

const workload minhash_scan_workloads[] = {
    {
        .name = "minhash-scan",
        .method = "minhash",
        .unit = "B/s",
        .prepare = prepare_search,
        .run = run_search,
        .measure = SSK_AGREEMENT,
        .searches = true,
        .is_right = hits_are_right,
        .bytes = signature_bytes,
        .cost = count_inputs,
        .batch_shape = {.dim = 1000000, .batch = 96},
        .other_shapes = {{.dim = 1000000, .batch = 8}},
        .dim_counts_entries = true,
    },
    {.name = "minhash-b4-topk",
     SEARCH_BY_ESTIMATES,
     OF_FOUR_BITS,
     .batch_shape = {.dim = 20000, .batch = 8}},
    {.name = "minhash-b4-estimates", ESTIMATES, OF_FOUR_BITS},
    {0},
};
