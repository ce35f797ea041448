/* Seeded data and short ways to sketch it. Nothing here needs cmocka, so it also cross-compiles. */
#pragma once

#include <math.h>
#include <stdio.h>

#include "core/rows.h"

extern ssk_context *context;

/* Aborts, with the library's message, unless the status is SSK_OK. */
void must(ssk_status status);
/* Zeroed, and freed by `end_test`. */
void *allocate(size_t count, size_t size);
/* A fresh context and the same random numbers for every test. */
void begin_test(void);
void end_test(void);

/* Gives each family of kernels any ISA that this CPU runs. */
void choose_random_isas(void);

uint64_t random_word(void);
size_t random_below(size_t limit);
double random_normal(void);
/* Normal values, with about `zero_share` of them 0. */
ssk_rows random_rows(size_t count, size_t dim, double zero_share);
/* The non-zeros of dense rows, in descending order of index. */
ssk_rows sparse_copy(const ssk_rows *dense);
/* Sets of consecutive integers: [starts[i], starts[i] + length). */
ssk_rows integer_runs(const uint64_t *starts, size_t count, size_t length);

ssk_options options_for(const char *method, uint64_t size, uint64_t seed);
/* Whether this build has the method. */
bool has_method(const char *method);
bool method_has(const char *method, ssk_trait trait);
/* Fills in the dim, and what `mle`, `rabitq` and `bits` need. */
ssk_options suited(ssk_options options, const ssk_rows *rows);
/* Their magnitudes, if the method takes nothing negative. */
ssk_rows rows_for(const char *method, ssk_rows dense);
/* These two are freed by `end_test`. */
ssk_sketches *sketch(ssk_options options, const ssk_rows *rows);
ssk_sketches *queries_for(const ssk_sketches *base, const ssk_rows *rows);
double estimate(const ssk_sketches *sketches, size_t a, size_t b, ssk_measure measure);
double exact(const ssk_rows *rows, size_t a, size_t b, ssk_measure measure);

/* One line of the Test Anything Protocol; `finish_report` gives the exit status. */
__attribute__((format(printf, 2, 3))) void report(bool passed, const char *format, ...);
int finish_report(void);
