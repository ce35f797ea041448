#include "families/common/searching.h"

void use_made_codes(problem *problem, const uint8_t *codes, size_t count, pool *pool) {
    ssk_options options = options_of(problem);
    problem->sketching = open_sketching(options, NULL);
    ssk_sketches *base = problem->sketching.sketches;
    require(tested.append_codes(tested.context, base, codes, NULL, count));
    ssk_release(pool);
    set_input(problem, tested.codes(base), count * tested.code_bytes(base));
}

void pick_queries(problem *problem) {
    const ssk_sketches *base = problem->sketching.sketches;
    problem->shape.batch = problem->shape.batch ? problem->shape.batch : DATA_QUERIES;
    require(tested.sketches_create(tested.context, problem->sketching.sketcher, &problem->queries));
    for (size_t i = 0; i < problem->shape.batch; i++) {
        size_t row = stream_key(WORKLOAD_SEED + 1, i) % tested.count(base);
        require(
            tested.append_codes(tested.context, problem->queries, tested_code(base, row), NULL, 1));
    }
    count_queries(problem);
}

static size_t top_of(const problem *problem) {
    return min_size(problem->shape.top, tested.count(problem->sketching.sketches));
}

void count_queries(problem *problem) {
    problem->work.items *= (double)problem->shape.batch;
    set_output(problem, problem->shape.batch * top_of(problem), sizeof(ssk_hit));
}

ssk_status search_by(problem *problem, ssk_measure measure) {
    const ssk_sketches *base = problem->sketching.sketches;
    return tested.search(tested.context, base, problem->queries, measure, top_of(problem),
                         problem->output);
}

ssk_status search_by_agreement(problem *problem) {
    return search_by(problem, SSK_AGREEMENT);
}

static double key_of_hit(ssk_hit hit, bool counted) {
    return counted ? hit.distance : hit.value;
}

/* The hits must be in order, and be all the rows that rank no later than the last of them. */
static bool query_holds(const problem *problem, key_function *key_of, bool counted, size_t query) {
    size_t count = tested.count(problem->sketching.sketches), top = top_of(problem), matched = 0;
    const ssk_hit *hits = (const ssk_hit *)problem->output + query * top;
    for (size_t row = 0; row < count; row++) {
        double key = key_of(problem, query, row);
        size_t rank = 0;
        if (key > key_of_hit(hits[top - 1], counted))
            continue;
        while (rank < top && (key_of_hit(hits[rank], counted) < key ||
                              (key_of_hit(hits[rank], counted) == key && hits[rank].row < row)))
            rank++;
        if (rank < top && (hits[rank].row != row || key_of_hit(hits[rank], counted) != key))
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
    return (double)shape.batch * (8 * (double)shape.size +
                                  2 * (double)(min_size(shape.top, shape.dim) * sizeof(ssk_hit)));
}

double bit_search_bytes(shape shape) {
    return (double)shape.dim * ((double)shape.size / 4 + 10) + query_bytes(shape);
}
