#include "families/common/inputs.h"

uint64_t *random_words(pool *pool, size_t count) {
    uint64_t *words = take(pool, count, sizeof *words);
#pragma omp parallel for num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < count; i++)
        words[i] = stream_key(WORKLOAD_SEED, i);
    return words;
}

float *random_floats(pool *pool, size_t count) {
    float *values = take(pool, count, sizeof *values);
#pragma omp parallel for num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(stream_key(WORKLOAD_SEED, i) >> 40) * 0x1p-24f;
    return values;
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
    return options;
}

void set_input(problem *problem, const void *input, size_t bytes) {
    problem->input = input;
    problem->input_bytes = bytes;
    problem->items = problem->demands[LIMIT_READ] = (double)bytes;
}

void set_output(problem *problem, size_t count, size_t size) {
    problem->output = take(&problem->memory, count, size);
    problem->output_bytes = count * size;
}

ssk_rows first_rows(const ssk_rows *data, size_t batch) {
    return slice_rows(data, 0, batch ? min_size(batch, data->count) : data->count);
}

void use_codes_of(problem *problem, ssk_rows rows) {
    problem->sketching = sketch_once(options_of(problem), &rows);
    const ssk_sketches *sketches = problem->sketching.sketches;
    set_input(problem, ssk_codes(sketches), ssk_count(sketches) * ssk_code_bytes(sketches));
}

double count_inputs(shape shape) {
    return (double)shape.dim * (double)shape.batch;
}

double count_entries(shape shape) {
    return count_inputs(shape) * (double)shape.size;
}

/* An output is held twice: once for the scalar reference. */
double float_bytes(shape shape) {
    return 4 * count_inputs(shape) + 8 * (double)shape.size * (double)shape.batch;
}
