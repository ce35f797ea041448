/* Making a problem's data, and the steps that most workloads have. */
#pragma once

#include "families/common/workload.h"

enum { WORKLOAD_SEED = 1 };

/* The floats are in [0, 1). */
uint64_t *random_words(pool *pool, size_t count);
float *random_floats(pool *pool, size_t count);
uint8_t *random_codes(pool *pool, size_t count, size_t bits);

ssk_options options_of(const problem *problem);
/* Also counts its bytes as the problem's items, and as its demand for reads. */
void set_input(problem *problem, const void *input, size_t bytes);
void set_output(problem *problem, size_t count, size_t size);
/* A batch of 0 takes them all. */
ssk_rows first_rows(const ssk_rows *data, size_t batch);
/* For kernels that come after a sketch: on real data, their input is that data's sketches. */
void use_codes_of(problem *problem, ssk_rows rows);

/* Costs of a run. */
double count_inputs(shape shape);
double count_entries(shape shape);
/* The memory for dense rows and their sketches. */
double float_bytes(shape shape);
