#include "families/common/sketching.h"

enum { HASHED_COLUMNS = 256 };

/* Dense rows that send a column to the same bucket can be added to it together. A sparse row needs
 * the key of each group of columns that it has an entry in. */
static void prepare_countsketch(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    size_t nonzeros = options_of(problem).nonzeros;
    problem->work.demands[rows_sharing_entries(problem) > 1 ? LIMIT_LINES : LIMIT_SCATTER] =
        (double)(entry_count(&problem->rows) * nonzeros);
    problem->work.demands[LIMIT_KEYS] =
        (double)(count_occupied_groups(problem, HASHED_COLUMNS) * nonzeros);
}

static double countsketch_entry(const streams *streams, size_t output, uint64_t column) {
    size_t size = streams->options->size, segments = streams->options->nonzeros;
    size_t segment = ((output + 1) * segments - 1) / size;
    size_t first = segment * size / segments, end = (segment + 1) * size / segments;
    uint64_t word =
        word_of(streams, column % HASHED_COLUMNS, column / HASHED_COLUMNS * segments + segment);
    size_t slot = word * 2 * (end - first) >> 32;
    return first + slot / 2 != output ? 0 : (slot % 2 ? -1 : 1) / sqrt((double)segments);
}

static expectation countsketch_output(const streams *streams, row_view row, size_t output) {
    return matrix_output(streams, countsketch_entry, row, output);
}

const workload countsketch_workloads[] = {
    {
        .name = "countsketch",
        .method = "countsketch",
        .nonzeros = 1,
        .sign_methods = {"cssrp"},
        .unit = "B/s",
        PROJECTION,
        .prepare = prepare_countsketch,
        .naive_output = countsketch_output,
        .cost = count_inputs,
        .batch_shape = USUAL_BATCH,
    },
    {
        .name = "countsketch-l4",
        .method = "countsketch",
        .nonzeros = 4,
        .sign_methods = {"cssrp"},
        .unit = "B/s",
        PROJECTION,
        .prepare = prepare_countsketch,
        .naive_output = countsketch_output,
        .cost = count_inputs,
        .batch_shape = USUAL_BATCH,
    },
    {0},
};
