#include <math.h>

#include "families/common/searching.h"

/* One bit in 32 is a one. */
static void prepare_fingerprints(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    pool pool = {0};
    if (data)
        die_of_usage("%s has its own fingerprints, and takes no --input", problem->workload->name);
    size_t bytes = shape->dim * divide_up(shape->size, 8);
    uint8_t *codes = random_codes(&pool, shape->dim, shape->size);
    for (size_t i = 0; i < bytes; i++) {
        uint64_t key = stream_key(WORKLOAD_SEED + 2, i);
        codes[i] &= (uint8_t)(key & key >> 8 & key >> 16 & key >> 24);
    }
    use_made_codes(problem, codes, shape->dim, &pool);
    pick_queries(problem);
    /* Each row also has its number of ones. Of planes, a query reads only those of its own ones. */
    double *read = &problem->work.demands[LIMIT_READ];
    *read = problem->prepared ? *read * fmin((double)shape->batch / 32, 1)
                              : *read + sizeof(double) * (double)shape->dim;
}

static double fingerprint_bytes(shape shape) {
    return 2 * bit_search_bytes(shape);
}

#define TANIMOTO                                                                      \
    SEARCH_BY_ESTIMATES, .method = "bits", .measure = SSK_JACCARD,                    \
                         .prepare = prepare_fingerprints, .bytes = fingerprint_bytes, \
                         .batch_shape = {.dim = 100000, .batch = 1}

const workload bit_planes_workloads[] = {
    {
        .name = "tanimoto-topk",
        TANIMOTO,
    },
    {.name = "tanimoto-prepared-topk", TANIMOTO, .prepares = true},
    {0},
};
