/* Copying some of an input's records, byte for byte, under the header of its first file. */
#pragma once

#include "program/input.h"
#include "program/io/streams/sink.h"

/* Exits unless the records of the file that is being read can be copied. */
void check_copyable(const reader *reader);
/* The input must have been read to its end, with its extents kept. `kept` has a flag a row. */
void copy_records(const input *input, const bool *kept, sink *out);
