#include "families/common/typed_rows.h"

#include <math.h>

#include "base/types.h"

/* Stores a value of at most 1 in size, cut to the type's precision. Returns what it then is. */
static float store_value(float value, ssk_type type, void *to) {
    uint32_t bits = load_u32(&value);
    switch (type) {
    case SSK_FLOAT64:
        return (float)(*(double *)to = value);
    case SSK_FLOAT16:
        bits = fabsf(value) < 0x1p-14f ? 0 : bits >> 13 << 13;
        *(uint16_t *)to =
            (uint16_t)(bits ? (bits >> 31 << 15) | (((bits & INT32_MAX) >> 13) - (112 << 10)) : 0);
        return load_float(&bits);
    case SSK_BFLOAT16:
        *(uint16_t *)to = (uint16_t)(bits >> 16);
        return load_float(&(uint32_t){bits >> 16 << 16});
    case SSK_INT8:
        return *(int8_t *)to = (int8_t)(INT8_MAX * value);
    default:
        return *(uint8_t *)to = (uint8_t)(UINT8_MAX * fabsf(value));
    }
}

void give_rows_their_type(problem *problem) {
    ssk_rows *rows = &problem->rows;
    ssk_type type = problem->shape.type;
    if (rows->offsets)
        die_of_usage("a type goes with dense rows, but those of --input are sparse");
    size_t count = entry_count(rows), bytes = value_types[type].bytes;
    char *typed = take(&problem->memory, count, bytes);
    float *values = take(&problem->memory, count, sizeof *values), largest = 0x1p-126f;
    for (size_t i = 0; i < count; i++)
        largest = fmaxf(largest, fabsf(rows->values[i]));
    for (size_t i = 0; i < count; i++)
        values[i] = store_value(rows->values[i] / largest, type, typed + i * bytes);
    rows->values = values;
    problem->typed_rows = ssk_array_rows(take(&problem->memory, 1, sizeof(ssk_array)), typed, type,
                                         rows->count, rows->dim, (ptrdiff_t)(rows->dim * bytes));
    set_input(problem, typed, count * bytes);
}
