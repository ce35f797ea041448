/* One JSON value as a row: an object with a field to sketch, an array, or a string. */
#pragma once

#include "program/io/json/json_syntax.h"
#include "program/io/text/cells.h"

typedef struct {
    /* Gives the text of the next value, or sets `ended`. */
    ssk_status (*next_text)(reader *reader, span *text);
    const char *expected;       /* what to say of text that is not one */
    span field, id_field;       /* a text of NULL for none */
    uint64_t column, id_column; /* the same as numbers, if the records are arrays; else 0 */
    uint64_t array_start;       /* the place after its bracket */
} json_state;

/* Goes back to the first record, as restart_text does. */
typedef ssk_status json_restart(reader *reader, bool keep);

/* Call with the state made. */
ssk_status open_json_records(reader *reader, json_restart *restart);
ssk_status read_json_row(reader *reader, row_batch *batch);
