/* From text to sets of shingles. */
#include <math.h>

#include "families/common/inputs.h"

enum { VOCABULARY = 1 << 14, LONGEST_WORD = 10 };

/* A word's rank has a flat logarithm, as under Zipf's law, and common words are short. */
static void write_words(char *text, size_t bytes) {
    for (size_t at = 0; at < bytes; text[min_size(at++, bytes - 1)] = ' ') {
        double depth = unit_interval(stream_key(WORKLOAD_SEED, at));
        uint64_t letters = mix64((uint64_t)pow(VOCABULARY, depth));
        size_t length = 1 + (size_t)(depth * (double)(LONGEST_WORD - 4)) + letters % 4;
        for (size_t end = min_size(at + length, bytes); at < end; at++)
            text[at] = (char)('a' + (letters /= 26) % 26);
    }
}

static void prepare_texts(problem *problem, const ssk_rows *data) {
    shape shape = problem->shape;
    if (data)
        die_of_usage("%s takes text, which --input has turned into rows", problem->workload->name);
    char *bytes = take(&problem->memory, shape.batch, shape.dim);
    ssk_text *texts = take(&problem->memory, shape.batch, sizeof *texts);
    write_words(bytes, shape.batch * shape.dim);
    for (size_t i = 0; i < shape.batch; i++)
        texts[i] = (ssk_text){bytes + i * shape.dim, shape.dim};
    problem->texts = texts;
    set_input(problem, bytes, shape.batch * shape.dim);
    set_output(problem, shape.batch, sizeof(uint64_t));
}

static ssk_status run_shingling(problem *problem) {
    const workload *own = problem->workload;
    return tested.text_sets(tested.context, problem->texts, problem->shape.batch, own->shingle_unit,
                            own->shingle_width, &problem->sets);
}

static uint64_t sum_of(const uint64_t *elements, size_t count) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += elements[i];
    return sum;
}

/* A set comes in no order, and lies in the context. */
static void sum_sets(const problem *problem) {
    for (size_t i = 0; i < problem->sets.count; i++) {
        row_view set = row_at(&problem->sets, i);
        ((uint64_t *)problem->output)[i] = sum_of(set.indices, set.count);
    }
}

static double text_bytes(shape shape) {
    return 24 * count_inputs(shape);
}

#define SHINGLING                                                                               \
    .role = AT_ITS_SHAPES, .method = "minhash", .unit = "B/s", .prepare = prepare_texts,        \
    .run = run_shingling, .gather_output = sum_sets, .bytes = text_bytes, .cost = count_inputs, \
    .ignores_size = true, .batch_shape = {.dim = 2500, .batch = 200}

const workload text_workloads[] = {
    {.name = "shingle-words", SHINGLING, .shingle_unit = SSK_WORDS, .shingle_width = 3},
    {.name = "shingle-chars", SHINGLING, .shingle_unit = SSK_CHARACTERS, .shingle_width = 5},
    {0},
};
