#include "families/common/searching.h"

/* RaBitQ takes no ready-made codes. Short rows are quick to sketch, and scan like any others. */
static void prepare_search(problem *problem, const ssk_rows *data) {
    enum { COLUMNS = 8, LONGEST_ROW = 1 << 16 };
    shape *shape = &problem->shape;
    pool pool = {0};
    sketching shortened = {0};
    ssk_rows rows =
        data ? *data
             : ssk_dense_rows(random_floats(&pool, shape->dim * COLUMNS), shape->dim, COLUMNS);
    if (rows.offsets || rows.dim > LONGEST_ROW) {
        shortened = sketch_rows(options_for("hadamard", shape->size, WORKLOAD_SEED), &rows);
        rows = ssk_dense_rows(tested.codes(shortened.sketches), rows.count, shape->size);
    }
    use_codes_of(problem, rows);
    shape->dim = rows.count;
    shape->batch = shape->batch ? shape->batch : DATA_QUERIES;
    require(tested.queries_create(tested.context, problem->sketching.sketcher, &problem->queries));
    for (size_t i = 0; i < shape->batch; i++) {
        ssk_rows query = slice_rows(&rows, stream_key(WORKLOAD_SEED + 1, i) % rows.count, 1);
        require(
            tested.sketch(tested.context, problem->sketching.sketcher, &query, problem->queries));
    }
    close_sketching(&shortened);
    ssk_release(&pool);
    count_queries(problem);
    problem->work.demands[LIMIT_SHUFFLE] = 2 * problem->work.items;
    problem->work.uneven = data;
}

static ssk_status run_search(problem *problem) {
    return search_by(problem, tested.default_measure(problem->sketching.sketches));
}

/* The library's estimate of a single pair uses no scan. */
static double estimated_key(const problem *problem, size_t query, size_t row) {
    double distance;
    require(tested.estimate(tested.context, problem->queries, query, problem->sketching.sketches,
                            row, SSK_EUCLIDEAN, &distance));
    return distance;
}

static bool hits_are_right(const problem *problem) {
    return hits_are_best(problem, estimated_key, false);
}

static double rabitq_bytes(shape shape) {
    return bit_search_bytes(shape) + 48 * (double)shape.dim;
}

const workload rabitq_workloads[] = {
    {
        .name = "rabitq-topk",
        .method = "rabitq",
        .unit = "B/s",
        .prepare = prepare_search,
        .run = run_search,
        .searches = true,
        .is_right = hits_are_right,
        .bytes = rabitq_bytes,
        .cost = count_entries,
        .batch_shape = {.dim = 100000, .batch = 96},
    },
    {0},
};
