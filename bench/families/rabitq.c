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
    /* Each row also has three factors. */
    problem->work.demands[LIMIT_READ] += 3 * sizeof(float) * (double)shape->dim;
    problem->work.demands[LIMIT_SHUFFLE] = 2 * problem->work.items;
    problem->work.uneven |= data != NULL;
}

/* The error bound of the signs may rule out a few rows that belong among the hits. */
static bool refined_hits_hold(const problem *problem, size_t query) {
    size_t count = tested.count(problem->sketching.sketches), nearer = 0;
    size_t top = min_size(problem->shape.top, count);
    const ssk_hit *hits = (const ssk_hit *)problem->output + query * top;
    for (const ssk_hit *hit = hits; hit < hits + top; hit++) {
        bool is_in_order = hit == hits || hit[-1].value < hit->value ||
                           (hit[-1].value == hit->value && hit[-1].row < hit->row);
        if (!is_in_order || hit->row >= count ||
            hit->value != estimated_key(problem, query, hit->row))
            return false;
    }
    for (size_t row = 0; row < count; row++)
        nearer += estimated_key(problem, query, row) < hits[top - 1].value;
    return nearer <= top + top / 5;
}

static bool refined_hits_are_right(const problem *problem) {
    size_t last = problem->shape.batch - 1;
    return refined_hits_hold(problem, 0) && (last == 0 || refined_hits_hold(problem, last));
}

static double rabitq_bytes(shape shape) {
    return bit_search_bytes(shape) + (60 + (double)shape.size / 8) * (double)shape.dim;
}

static double refined_bytes(shape shape) {
    return rabitq_bytes(shape) + (double)shape.dim * ((double)shape.size * 3 / 8 + 4);
}

#define RABITQ_SEARCH                                                                \
    .method = "rabitq", .unit = "B/s", .prepare = prepare_search, .run = run_search, \
    .searches = true, .cost = count_entries

const workload rabitq_workloads[] = {
    {
        .name = "rabitq-topk",
        RABITQ_SEARCH,
        .measure = SSK_EUCLIDEAN,
        .batch_shape = {.dim = 100000, .batch = 96},
        .is_right = hits_are_best_estimates,
        .bytes = rabitq_bytes,
    },
    {
        .name = "rabitq-b4-topk",
        RABITQ_SEARCH,
        .measure = SSK_EUCLIDEAN,
        .batch_shape = {.dim = 100000, .batch = 96},
        .bits = 4,
        .is_right = refined_hits_are_right,
        .bytes = refined_bytes,
    },
    {
        .name = "rabitq-cosine-topk",
        .role = AT_ITS_SHAPES,
        RABITQ_SEARCH,
        .measure = SSK_COSINE,
        .batch_shape = {.dim = 30000, .batch = 1},
        .is_right = hits_are_best_estimates,
        .bytes = rabitq_bytes,
    },
    {
        .name = "rabitq-prepared-topk",
        .role = AT_ITS_SHAPES,
        RABITQ_SEARCH,
        .prepares = true,
        .measure = SSK_EUCLIDEAN,
        .batch_shape = {.dim = 1000000, .batch = 1},
        .is_right = hits_are_best_estimates,
        .bytes = rabitq_bytes,
    },
    {
        .name = "rabitq-b4-prepared-topk",
        .role = ONLY_BY_NAME,
        RABITQ_SEARCH,
        .bits = 4,
        .prepares = true,
        .measure = SSK_EUCLIDEAN,
        .is_right = refined_hits_are_right,
        .bytes = refined_bytes,
    },
    {0},
};
