/* The library's common steps, for programs that exit on failure. */
#pragma once

#include "program/program.h"

typedef struct {
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
} sketching;

ssk_options options_for(const char *method, uint64_t size, uint64_t seed);
/* For `mle` without a reference, `sample` gives its principal direction; otherwise it may be NULL.
 */
sketching begin_sketching(const ssk_options *options, const ssk_rows *sample);
/* Begins, with the rows' dim unless the options have one, and sketches the rows. */
sketching sketch_once(ssk_options options, const ssk_rows *rows);
void end_sketching(sketching *sketching);

void warn_if_starved(const char *method, size_t starved_rows, size_t rows);
