#include "families/common/searching.h"

#include <math.h>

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

void prepare_short_rows(problem *problem, const ssk_rows *data) {
    enum { COLUMNS = 8 };
    pool pool = {0};
    size_t count = problem->shape.dim;
    float *values = data ? NULL : random_floats(&pool, count * COLUMNS);
    /* To MinHash, a row is the set of its non-zeros. */
    for (size_t i = 0; !data && i < count * COLUMNS; i++)
        values[i] *= (float)(values[i] > 0.5f);
    use_codes_of(problem, data ? *data : ssk_dense_rows(values, count, COLUMNS));
    problem->shape.dim = tested.count(problem->sketching.sketches);
    ssk_release(&pool);
    pick_queries(problem);
}

static size_t top_of(const problem *problem) {
    return min_size(problem->shape.top, tested.count(problem->sketching.sketches));
}

void count_queries(problem *problem) {
    problem->work.items *= (double)problem->shape.batch;
    /* Until its bound has tightened, a search offers and refines many more rows. */
    problem->work.uneven = tested.count(problem->sketching.sketches) < 100000 * top_of(problem);
    if (problem->workload->prepares)
        require(tested.prepare(tested.context, problem->sketching.sketches, &problem->prepared));
    if (problem->workload->searches)
        set_output(problem, problem->shape.batch * top_of(problem), sizeof(ssk_hit));
    else
        set_output(problem, problem->shape.batch, sizeof(double));
}

void choose_allowed_rows(problem *problem) {
    size_t count = tested.count(problem->sketching.sketches);
    bool *allowed = take(&problem->memory, count, sizeof *allowed);
    double share = problem->workload->allowed_share;
    for (size_t row = 0; row < count; row++)
        allowed[row] =
            row < top_of(problem) || unit_interval(stream_key(WORKLOAD_SEED + 3, row)) < share;
    problem->allowed = allowed;
    problem->work.demands[LIMIT_READ] = share * problem->work.demands[LIMIT_READ] + (double)count;
    problem->work.demands[LIMIT_POPCOUNT] *= share;
    problem->work.demands[LIMIT_ADDERS] *= share;
}

ssk_status run_search(problem *problem) {
    ssk_search_options filtered = {sizeof filtered, top_of(problem), "agreement",
                                   .allowed = problem->allowed};
    if (problem->allowed)
        return tested.search_with(tested.context, problem->sketching.sketches, problem->queries,
                                  &filtered, problem->output);
    return tested.search(
        tested.context, problem->prepared ? problem->prepared : problem->sketching.sketches,
        problem->queries, problem->workload->measure, top_of(problem), problem->output);
}

ssk_status run_estimates(problem *problem) {
    for (size_t query = 0; query < problem->shape.batch; query++) {
        double sum = 0;
        for (size_t row = 0; row < problem->shape.dim; row++)
            sum += estimated_key(problem, query, row);
        ((double *)problem->output)[query] = sum;
    }
    return SSK_OK;
}

static double key_of_value(const problem *problem, double value) {
    return problem->workload->measure == SSK_EUCLIDEAN ? value : -value;
}

double estimated_key(const problem *problem, size_t query, size_t row) {
    double value;
    require(tested.estimate(tested.context, problem->queries, query, problem->sketching.sketches,
                            row, problem->workload->measure, &value));
    return key_of_value(problem, value);
}

static double key_of_hit(const problem *problem, ssk_hit hit, bool counted) {
    return counted ? hit.distance : key_of_value(problem, hit.value);
}

/* The hits must be in order, and be all the rows that rank no later than the last of them. */
static bool query_holds(const problem *problem, key_function *key_of, bool counted, size_t query) {
    size_t count = tested.count(problem->sketching.sketches), top = top_of(problem), matched = 0;
    const ssk_hit *hits = (const ssk_hit *)problem->output + query * top;
    for (size_t row = 0; row < count; row++) {
        double key =
            problem->allowed && !problem->allowed[row] ? INFINITY : key_of(problem, query, row);
        size_t rank = 0;
        if (key > key_of_hit(problem, hits[top - 1], counted))
            continue;
        while (rank < top &&
               (key_of_hit(problem, hits[rank], counted) < key ||
                (key_of_hit(problem, hits[rank], counted) == key && hits[rank].row < row)))
            rank++;
        if (rank < top &&
            (hits[rank].row != row || key_of_hit(problem, hits[rank], counted) != key))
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

bool hits_are_best_estimates(const problem *problem) {
    return hits_are_best(problem, estimated_key, false);
}

double query_bytes(shape shape) {
    return (double)shape.batch * (8 * (double)shape.size +
                                  2 * (double)(min_size(shape.top, shape.dim) * sizeof(ssk_hit)));
}

double bit_search_bytes(shape shape) {
    return (double)shape.dim * ((double)shape.size / 4 + 10) + query_bytes(shape);
}
