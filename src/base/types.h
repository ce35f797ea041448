/* The types of values that an array may have. kernels/families/widening.h reads each as floats. */
#pragma once

#include "simsketch.h"

typedef struct {
    const char *name;
    size_t bytes;
} value_type;

static const value_type value_types[] = {
    [SSK_FLOAT32] = {"float32", 4}, [SSK_FLOAT64] = {"float64", 8},
    [SSK_FLOAT16] = {"float16", 2}, [SSK_BFLOAT16] = {"bfloat16", 2},
    [SSK_INT8] = {"int8", 1},       [SSK_UINT8] = {"uint8", 1},
};

enum { TYPE_COUNT = sizeof value_types / sizeof *value_types };
