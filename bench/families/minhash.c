#include "families/common/sketching.h"

static ssk_rows sets_of(ssk_rows rows, pool *pool) {
    uint64_t *offsets = take(pool, rows.count + 1, sizeof *offsets);
    uint64_t *elements = take(pool, entry_count(&rows), sizeof *elements), count = 0;
    for (size_t i = 0; i < rows.count; offsets[++i] = count) {
        row_view row = row_at(&rows, i);
        for (size_t entry = 0; entry < row.count; entry++)
            if (value_at(row, entry) != 0)
                elements[count++] = index_at(row, entry);
    }
    return ssk_set_rows(offsets, elements, rows.count);
}

static ssk_rows random_sets(shape shape, pool *pool) {
    uint64_t *offsets = take(pool, shape.batch + 1, sizeof *offsets);
    for (size_t i = 0; i <= shape.batch; i++)
        offsets[i] = i * shape.dim;
    return ssk_set_rows(offsets, random_words(pool, shape.dim * shape.batch), shape.batch);
}

static void prepare_sets(problem *problem, const ssk_rows *data) {
    prepare_sketching(problem,
                      data ? sets_of(first_rows(data, problem->shape.batch), &problem->memory)
                           : random_sets(problem->shape, &problem->memory));
    problem->work.uneven = data;
}

static void prepare_minhash(problem *problem, const ssk_rows *data) {
    prepare_sets(problem, data);
    count_products(problem);
    problem->work.demands[LIMIT_MULTIPLY] = problem->work.items;
}

static bool minimum_holds(const problem *problem, size_t index, size_t output) {
    streams streams = streams_of(problem);
    row_view row = row_at(&problem->rows, index);
    uint64_t key = stream_key(streams.rows, output);
    uint32_t least = UINT32_MAX;
    for (size_t i = 0; i < row.count; i++) {
        uint32_t element = (uint32_t)(stream_key(streams.elements, row.indices[i]) >> 32);
        uint32_t hash = ((uint32_t)key | 1) * element + (uint32_t)(key >> 32);
        least = hash < least ? hash : least;
    }
    least = (least ^ least >> 16) * 0x7feb352d;
    least = (least ^ least >> 15) * 0x846ca68b;
    return load_u32(tested_code(problem->sketching.sketches, index) + 4 * output) ==
           (least ^ least >> 16);
}

static bool minima_are_right(const problem *problem) {
    return holds_at_three_places(problem, minimum_holds);
}

static double set_bytes(shape shape) {
    return float_bytes(shape) + 4 * count_inputs(shape);
}

#define OF_SETS                                                                       \
    .unit = "B/s", .prepare = prepare_sets, .run = run_sketching, .bytes = set_bytes, \
    .cost = count_inputs

const workload minhash_workloads[] = {
    {
        .name = "minhash",
        .method = "minhash",
        .unit = "hashes/s",
        .prepare = prepare_minhash,
        .run = run_sketching,
        .is_right = minima_are_right,
        .bytes = set_bytes,
        .cost = count_entries,
    },
    {
        .name = "minhash-fast",
        .role = AT_ITS_SHAPES,
        .method = "minhash-fast",
        OF_SETS,
        .batch_shape = {.dim = 200, .batch = 200},
        .other_shapes = {{.dim = 40, .batch = 200}, {.dim = 100000, .batch = 1}},
    },
    {.name = "priority", .role = ONLY_BY_NAME, .method = "priority", OF_SETS},
    {0},
};
