#include "families/common/searching.h"

/* Two random bits in each hash, so that signatures agree in some entries and not all tie. */
static void make_signatures(problem *problem) {
    size_t count = max_size(problem->shape.dim / problem->shape.size, 1),
           bytes = 4 * problem->shape.size;
    pool pool = {0};
    uint8_t *codes = random_codes(&pool, count, 8 * bytes);
    for (size_t i = 0; i < count * bytes; i++)
        codes[i] = (uint8_t)(codes[i] & i % 2);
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
    problem->demands[LIMIT_COMPARE] = problem->items / 4;
    problem->uneven = data;
}

static double unequal_entries(const problem *problem, size_t query, size_t row) {
    const uint8_t *a = code_of(problem->queries, query),
                  *b = code_of(problem->sketching.sketches, row);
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

const workload minhash_scan_workloads[] = {
    {
        .name = "minhash-scan",
        .method = "minhash",
        .unit = "B/s",
        .prepare = prepare_search,
        .run = search_by_agreement,
        .is_right = hits_are_right,
        .bytes = signature_bytes,
        .cost = count_inputs,
        .batch_shape = {.dim = 1000000, .batch = 96},
        .dim_counts_entries = true,
    },
    {0},
};
