/* What the workloads at the precision int8 share. */
#pragma once

#include "families/common/sketching.h"

/* `use` is the limit on products with entries that are at hand, and `making` that on entries that
 * are made and used once. */
void prepare_rounded(problem *problem, const ssk_rows *data, limit use, limit making);
/* As `matrix_output`, on the row as docs/formats.md rounds it. */
expectation rounded_output(const streams *streams, entry_function *entry, bool of_signs,
                           row_view row, size_t output);

/* These matrices are the same at both precisions. */
entry_function byte_entry, rademacher_entry;

#define ROUNDED_PROJECTION                                                  \
    PROJECTION, .rounds = true, .unit = "entries/s", .cost = count_entries, \
                .batch_shape = USUAL_BATCH
