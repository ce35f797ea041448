#include "families/common/searching.h"

static void prepare_hamming(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    if (data) {
        use_codes_of(problem, first_rows(data, 2 * shape->batch));
        shape->dim = shape->size;
        shape->batch = tested.count(problem->sketching.sketches) / 2;
    } else {
        set_input(problem, random_codes(&problem->memory, 2 * shape->batch, shape->dim),
                  2 * shape->batch * divide_up(shape->dim, 8));
    }
    problem->work.demands[LIMIT_POPCOUNT] = problem->work.items / 8;
    set_output(problem, shape->batch, sizeof(uint64_t));
}

static ssk_status run_hamming(problem *problem) {
    size_t bytes = divide_up(problem->shape.dim, 8), pairs = problem->shape.batch;
    const uint8_t *a = problem->input;
    return tested.hamming(tested.context, a, a + pairs * bytes, bytes, pairs, problem->output);
}

static double pair_bytes(shape shape) {
    return count_inputs(shape) / 4 + 18 * (double)shape.batch;
}

static uint64_t differing_bits(const uint8_t *a, const uint8_t *b, size_t bytes) {
    static const uint8_t ones_in_nibble[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    uint64_t count = 0;
    for (size_t i = 0; i < bytes; i++)
        count += (uint64_t)ones_in_nibble[(a[i] ^ b[i]) % 16] + ones_in_nibble[(a[i] ^ b[i]) / 16];
    return count;
}

static bool distances_are_right(const problem *problem) {
    size_t bytes = divide_up(problem->shape.dim, 8), pairs = problem->shape.batch;
    const uint8_t *a = problem->input, *b = a + pairs * bytes;
    const uint64_t *distances = problem->output;
    for (size_t pair = 0; pair < pairs; pair++)
        if (distances[pair] != differing_bits(a + pair * bytes, b + pair * bytes, bytes))
            return false;
    return true;
}

/* Bit-sliced codes let a query add only the planes of its ones, or only those of its zeros. */
static double count_added_bits(const problem *problem) {
    size_t bytes = tested.code_bytes(problem->queries), planes = 0;
    pool pool = {0};
    const uint8_t *zeros = take(&pool, bytes, 1);
    for (size_t i = 0; i < problem->shape.batch; i++) {
        size_t ones = differing_bits(tested_code(problem->queries, i), zeros, bytes);
        planes += min_size(ones, problem->shape.size - ones);
    }
    ssk_release(&pool);
    return (double)planes * (double)problem->shape.dim;
}

static void prepare_search(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    pool pool = {0};
    if (data)
        use_codes_of(problem, *data);
    else
        use_made_codes(problem, random_codes(&pool, shape->dim, shape->size), shape->dim, &pool);
    shape->dim = tested.count(problem->sketching.sketches);
    pick_queries(problem);
    if (shape->batch > 1)
        problem->work.demands[LIMIT_ADDERS] = count_added_bits(problem);
    else
        problem->work.demands[LIMIT_POPCOUNT] = problem->work.items / 4;
    problem->work.uneven |= data != NULL;
    if (problem->workload->allowed_share > 0)
        choose_allowed_rows(problem);
}

static double distance_key(const problem *problem, size_t query, size_t row) {
    const ssk_sketches *base = problem->sketching.sketches;
    return (double)differing_bits(tested_code(problem->queries, query), tested_code(base, row),
                                  tested.code_bytes(base));
}

static bool hits_are_right(const problem *problem) {
    return hits_are_best(problem, distance_key, true);
}

#define HAMMING_SEARCH                                                                       \
    .method = "srp-rademacher", .unit = "B/s", .prepare = prepare_search, .run = run_search, \
    .measure = SSK_AGREEMENT, .searches = true, .batch_family = "hamming_sliced",            \
    .is_right = hits_are_right, .bytes = bit_search_bytes, .cost = count_entries

const workload hamming_workloads[] = {
    {
        .name = "hamming",
        .dim_counts_bits = true,
        .method = "srp-rademacher",
        .unit = "B/s",
        .prepare = prepare_hamming,
        .run = run_hamming,
        .is_right = distances_are_right,
        .bytes = pair_bytes,
        .cost = count_inputs,
        .ignores_size = true,
    },
    {
        .name = "hamming-topk",
        HAMMING_SEARCH,
        .batch_shape = {.dim = 100000, .batch = 96},
        .other_shapes = {{.dim = 512, .batch = 96}},
    },
    {
        .name = "hamming-hundredth-topk",
        .role = AT_ITS_SHAPES,
        HAMMING_SEARCH,
        .allowed_share = 0.01,
        .batch_shape = {.dim = 1000000, .batch = 1},
    },
    {.name = "hamming-half-topk", .role = ONLY_BY_NAME, HAMMING_SEARCH, .allowed_share = 0.5},
    {0},
};
