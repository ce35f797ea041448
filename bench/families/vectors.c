#include "families/common/searching.h"
#include "families/common/sketching.h"

static double float_search_bytes(shape shape) {
    return (double)shape.dim * (4 * (double)shape.size + 64) + query_bytes(shape);
}

static ssk_status run_pieces(problem *problem) {
    enum { PIECES = 100 };
    const ssk_rows *rows = &problem->rows;
    ssk_pieces *pieces = NULL;
    tested.sketches_clear(problem->sketching.sketches);
    ssk_status status =
        tested.pieces_create(tested.context, problem->sketching.sketcher, rows->count, &pieces);
    for (size_t i = 0; !status && i < PIECES; i++) {
        range own = share_of(rows->dim, 1, PIECES, i);
        ssk_rows piece =
            ssk_array_rows(&(ssk_array){0}, rows->values + own.first, SSK_FLOAT32, rows->count,
                           own.count, (ptrdiff_t)(rows->dim * sizeof(float)));
        status = tested.pieces_add(tested.context, pieces, &piece);
    }
    status =
        status ? status : tested.pieces_finish(tested.context, pieces, problem->sketching.sketches);
    tested.pieces_free(pieces);
    return status;
}

static void prepare_pieces(problem *problem, const ssk_rows *data) {
    if (data && data->offsets)
        die_of_usage("pieces go with dense rows, but those of --input are sparse");
    prepare_projection(problem, data);
}

#define OF_FLOATS                                                                  \
    .method = "hadamard", .measure = SSK_EUCLIDEAN, .prepare = prepare_short_rows, \
    .bytes = float_search_bytes

const workload vectors_workloads[] = {
    {.name = "float-topk",
     SEARCH_BY_ESTIMATES,
     OF_FLOATS,
     .batch_shape = {.dim = 10000, .batch = 96}},
    {.name = "float-estimates", ESTIMATES, OF_FLOATS},
    {
        .name = "mle-pieces",
        .role = AT_ITS_SHAPES,
        .method = "mle",
        .unit = "B/s",
        .prepare = prepare_pieces,
        .run = run_pieces,
        .is_right = projection_is_right,
        .bytes = float_bytes,
        .cost = count_entries,
        .batch_shape = {.dim = 30000, .batch = 1},
        .takes_pieces = true,
    },
    {0},
};
