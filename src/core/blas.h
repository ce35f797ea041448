/* BLAS and LAPACK, under the context's thread count. */
#pragma once

#include <cblas.h>
#include <lapacke.h>

#include "core/context.h"

/* OpenBLAS's OpenMP build follows the calling thread's setting. Returns the value to restore. */
static inline int set_blas_threads(int threads) {
    int previous = omp_get_max_threads();
    omp_set_num_threads(threads);
    return previous;
}
