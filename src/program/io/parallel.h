/* Threads that read pieces of a text at once. The rows, the tallies and the errors are those of one
 * thread that reads it in order. */
#pragma once

#include "program/io/format.h"

/* Appends rows that the threads have read, up to those limits, if the text is at their start.
 * Otherwise the caller reads the next record itself. */
ssk_status take_parallel_rows(reader *reader, size_t max_rows, size_t max_bytes, row_batch *batch);
void end_parallel_reading(reader *reader);

/* Appends a whole row, or nothing. */
ssk_status read_one_row(reader *reader, row_batch *batch);

static inline void discard_scratch(reading_scratch *scratch) {
    ssk_discard(&scratch->record.fields);
    ssk_discard(&scratch->cell);
    ssk_discard(&scratch->id);
    ssk_discard(&scratch->item);
}
