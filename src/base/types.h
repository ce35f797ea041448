/* The types of values that an array may have. */
#pragma once

#include "simsketch.h"

/* A new type needs a row here, and a case in each values.h of the kernels. */
#define VALUE_TYPES(TYPE, ...)                     \
    TYPE(SSK_FLOAT32, "float32", 4, __VA_ARGS__)   \
    TYPE(SSK_FLOAT64, "float64", 8, __VA_ARGS__)   \
    TYPE(SSK_FLOAT16, "float16", 2, __VA_ARGS__)   \
    TYPE(SSK_BFLOAT16, "bfloat16", 2, __VA_ARGS__) \
    TYPE(SSK_INT8, "int8", 1, __VA_ARGS__)         \
    TYPE(SSK_UINT8, "uint8", 1, __VA_ARGS__)

typedef struct {
    const char *name;
    size_t bytes;
} value_type;

#define TYPE_ROW(type, name, bytes, ...) [type] = {name, bytes},
static const value_type value_types[] = {VALUE_TYPES(TYPE_ROW, )};

enum { TYPE_COUNT = sizeof value_types / sizeof *value_types };
