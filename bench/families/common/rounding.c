#include "families/common/rounding.h"

enum { BLOCK_COLUMNS = 256 };

void prepare_rounded(problem *problem, const ssk_rows *data, limit use, limit making) {
    prepare_projection(problem, data);
    count_products(problem);
    double items = problem->work.items;
    problem->work.demands[LIMIT_READ] = (double)problem->work.input_bytes;
    problem->work.demands[problem->rows.offsets ? LIMIT_FMA : use] = items;
    problem->work.demands[making] = items / (double)rows_sharing_entries(problem);
}

static float reach_of(const float x[BLOCK_COLUMNS], bool of_signs) {
    float reach = 0x1p-112f;
    for (size_t i = 0; i < BLOCK_COLUMNS; i++)
        reach = fmaxf(reach, fabsf(x[i]));
    for (const float *e = x; of_signs && e < x + BLOCK_COLUMNS; e += 8)
        reach = fmaxf(reach, (((fabsf(e[0]) + fabsf(e[1])) + (fabsf(e[2]) + fabsf(e[3]))) +
                              ((fabsf(e[4]) + fabsf(e[5])) + (fabsf(e[6]) + fabsf(e[7])))) /
                                 2);
    return reach;
}

expectation rounded_output(const streams *streams, entry_function *entry, bool of_signs,
                           row_view row, size_t output) {
    expectation expected = {0};
    float steps = of_signs ? 125 : 127;
    for (size_t first = 0, end = 0; first < row.count; first = end) {
        float x[BLOCK_COLUMNS] = {0}, values[BLOCK_COLUMNS];
        uint64_t columns[BLOCK_COLUMNS], block = index_at(row, first) / BLOCK_COLUMNS;
        for (; end < row.count && index_at(row, end) / BLOCK_COLUMNS == block; end++)
            x[(columns[end - first] = index_at(row, end)) % BLOCK_COLUMNS] = value_at(row, end);
        float reach = reach_of(x, of_signs);
        for (size_t i = 0; i < end - first; i++)
            values[i] = (float)nearbyint((double)value_at(row, first + i) * (steps / reach)) *
                        (reach / steps);
        expectation own =
            matrix_output(streams, entry, (row_view){end - first, columns, values}, output);
        expected.sum += own.sum;
        expected.squares += own.squares;
    }
    return expected;
}
