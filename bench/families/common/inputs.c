#include "families/common/inputs.h"

#include "base/types.h"
#include "harness/team.h"

typedef struct {
    uint64_t *words; /* or else */
    float *values;
    size_t count, threads;
} filling;

static void fill_share(void *state, size_t member) {
    filling all = *(const filling *)state;
    range own = share_of(all.count, 1, all.threads, member);
    for (size_t i = own.first; all.words && i < own.first + own.count; i++)
        all.words[i] = stream_key(WORKLOAD_SEED, i);
    for (size_t i = own.first; all.values && i < own.first + own.count; i++)
        all.values[i] = (float)(stream_key(WORKLOAD_SEED, i) >> 40) * 0x1p-24f;
}

uint64_t *random_words(pool *pool, size_t count) {
    filling all = {take(pool, count, sizeof *all.words), NULL, count,
                   tested.threads(tested.context)};
    on_team(all.threads, fill_share, &all);
    return all.words;
}

float *random_floats(pool *pool, size_t count) {
    filling all = {NULL, take(pool, count, sizeof *all.values), count,
                   tested.threads(tested.context)};
    on_team(all.threads, fill_share, &all);
    return all.values;
}

uint8_t *random_codes(pool *pool, size_t count, size_t bits) {
    size_t bytes = divide_up(bits, 8);
    uint8_t *codes = (uint8_t *)random_words(pool, divide_up(count * bytes, 8));
    for (size_t i = 1; bits % 8 && i <= count; i++)
        codes[i * bytes - 1] = (uint8_t)(codes[i * bytes - 1] >> (8 - bits % 8));
    return codes;
}

ssk_options options_of(const problem *problem) {
    ssk_options options =
        options_for(problem->workload->method, problem->shape.size, WORKLOAD_SEED);
    options.nonzeros = min_size(problem->workload->nonzeros, options.size);
    options.bits = problem->workload->bits;
    return options;
}

void set_input(problem *problem, const void *input, size_t bytes) {
    problem->input = input;
    problem->work.input_bytes = bytes;
    problem->work.items = problem->work.demands[LIMIT_READ] = (double)bytes;
}

void set_output(problem *problem, size_t count, size_t size) {
    problem->output = take(&problem->memory, count, size);
    problem->output_bytes = count * size;
}

ssk_rows first_rows(const ssk_rows *data, size_t batch) {
    return slice_rows(data, 0, batch ? min_size(batch, data->count) : data->count);
}

void use_codes_of(problem *problem, ssk_rows rows) {
    problem->sketching = sketch_rows(options_of(problem), &rows);
    const ssk_sketches *sketches = problem->sketching.sketches;
    set_input(problem, tested.codes(sketches), all_code_bytes(sketches));
}

double count_inputs(shape shape) {
    return (double)shape.dim * (double)shape.batch;
}

double count_entries(shape shape) {
    return count_inputs(shape) * (double)shape.size;
}

/* An output is held twice: once for the scalar reference. */
double float_bytes(shape shape) {
    double typed = shape.type == SSK_FLOAT32 ? 0 : (double)value_types[shape.type].bytes + 4;
    return (4 + typed) * count_inputs(shape) + 8 * (double)shape.size * (double)shape.batch;
}
