#include "families/common/searching.h"

void use_made_codes(problem *problem, const uint8_t *codes, size_t count, pool *pool) {
    ssk_options options = options_of(problem);
    problem->sketching = begin_sketching(&options, NULL);
    ssk_sketches *base = problem->sketching.sketches;
    must(ssk_append_codes(context, base, codes, NULL, count));
    ssk_release(pool);
    set_input(problem, ssk_codes(base), count * ssk_code_bytes(base));
}

void pick_queries(problem *problem) {
    const ssk_sketches *base = problem->sketching.sketches;
    problem->shape.batch = problem->shape.batch ? problem->shape.batch : DATA_QUERIES;
    must(ssk_sketches_create(context, problem->sketching.sketcher, &problem->queries));
    for (size_t i = 0; i < problem->shape.batch; i++) {
        size_t row = stream_key(WORKLOAD_SEED + 1, i) % ssk_count(base);
        must(ssk_append_codes(context, problem->queries, code_of(base, row), NULL, 1));
    }
    count_queries(problem);
}

void count_queries(problem *problem) {
    problem->items *= (double)problem->shape.batch;
    set_output(problem, problem->shape.batch * SCAN_TOP, sizeof(ssk_hit));
}

ssk_status search_by(problem *problem, ssk_measure measure) {
    const ssk_sketches *base = problem->sketching.sketches;
    return ssk_search(context, base, problem->queries, measure, min_size(SCAN_TOP, ssk_count(base)),
                      problem->output);
}

ssk_status search_by_agreement(problem *problem) {
    return search_by(problem, SSK_AGREEMENT);
}

/* The hits must be in order, and be all the rows that rank no later than the last of them. */
static bool query_holds(const problem *problem, key_function *key_of, bool counted, size_t query) {
    size_t count = ssk_count(problem->sketching.sketches), top = min_size(SCAN_TOP, count),
           matched = 0;
    const ssk_hit *hits = (const ssk_hit *)problem->output + query * top;
    double keys[SCAN_TOP];
    for (size_t rank = 0; rank < top; rank++)
        keys[rank] = counted ? hits[rank].distance : hits[rank].value;
    for (size_t row = 0; row < count; row++) {
        double key = key_of(problem, query, row);
        size_t rank = 0;
        if (key > keys[top - 1])
            continue;
        while (rank < top && (keys[rank] < key || (keys[rank] == key && hits[rank].row < row)))
            rank++;
        if (rank < top && (hits[rank].row != row || keys[rank] != key))
            return false;
        matched += rank < top;
    }
    return matched == top;
}

bool hits_are_best(const problem *problem, key_function *key_of, bool counted) {
    size_t last = problem->shape.batch - 1;
    return query_holds(problem, key_of, counted, 0) &&
           (last == 0 || query_holds(problem, key_of, counted, last));
}

double query_bytes(shape shape) {
    return (double)shape.batch * (8 * (double)shape.size + 2 * SCAN_TOP * sizeof(ssk_hit));
}

double bit_search_bytes(shape shape) {
    return (double)shape.dim * ((double)shape.size / 4 + 10) + query_bytes(shape);
}
