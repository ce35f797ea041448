/* The library's common steps, for programs that exit on failure. */
#pragma once

#include "base/rows.h"
#include "program/program.h"

typedef struct {
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
} sketching;

ssk_options options_for(const char *method, uint64_t size, uint64_t seed);
/* Whether it has any of these ssk_trait flags. */
bool method_has(const char *method, uint64_t traits);
/* Whether this build can run the method. If not, the context's message says why. */
bool is_available(const char *method);
/* The caller frees it. */
ssk_sketches *slice_of(const ssk_sketches *sketches, size_t first, size_t count);

static inline const uint8_t *code_of(const ssk_sketches *sketches, size_t row) {
    return (const uint8_t *)ssk_codes(sketches) + row * ssk_code_bytes(sketches);
}

/* Exits unless they are possible; only then can their dim be trusted. */
void check_options(const ssk_options *options);
/* If the method takes a reference and the options have none, it is found from `sample`. Otherwise
 * that may be NULL. */
sketching begin_sketching(const ssk_options *options, const ssk_rows *sample);
/* Replaces the collection by an empty one for queries. */
void turn_to_queries(sketching *sketching);
/* Begins, with the rows' dim unless the options have one, and sketches the rows. */
sketching sketch_once(ssk_options options, const ssk_rows *rows);
void end_sketching(sketching *sketching);
