/* A kernel for each type. The file that includes this supplies a `read_` function for each, and the
 * loop `widen` that takes one. */
#pragma once

static void from_float64(const void *from, size_t count, float *to) {
    widen(read_float64, SSK_FLOAT64, from, count, to);
}

static void from_float16(const void *from, size_t count, float *to) {
    widen(read_float16, SSK_FLOAT16, from, count, to);
}

static void from_bfloat16(const void *from, size_t count, float *to) {
    widen(read_bfloat16, SSK_BFLOAT16, from, count, to);
}

static void from_int8(const void *from, size_t count, float *to) {
    widen(read_int8, SSK_INT8, from, count, to);
}

static void from_uint8(const void *from, size_t count, float *to) {
    widen(read_uint8, SSK_UINT8, from, count, to);
}

static void install_wideners(widening_kernels *kernels) {
    kernels->from[SSK_FLOAT64] = from_float64;
    kernels->from[SSK_FLOAT16] = from_float16;
    kernels->from[SSK_BFLOAT16] = from_bfloat16;
    kernels->from[SSK_INT8] = from_int8;
    kernels->from[SSK_UINT8] = from_uint8;
}
