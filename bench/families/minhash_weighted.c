#include "families/common/sketching.h"

const workload minhash_weighted_workloads[] = {
    {
        .name = "minhash-weighted",
        .role = AT_ITS_SHAPES,
        .method = "minhash-weighted",
        ANY_METHOD,
        .batch_shape = {.dim = 1000, .batch = 20},
    },
    {0},
};
