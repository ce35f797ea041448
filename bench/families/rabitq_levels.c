#include "families/common/sketching.h"

const workload rabitq_levels_workloads[] = {
    {
        .name = "rabitq-b4",
        .role = AT_ITS_SHAPES,
        .method = "rabitq",
        .bits = 4,
        ANY_METHOD,
        .batch_shape = {.dim = 128, .batch = 960},
    },
    {0},
};
