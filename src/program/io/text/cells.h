/* Formats in which one cell or field is the whole row: a document, or a list of items. */
#pragma once

#include "program/io/text/items.h"

typedef enum { TEXT_CELL, JSON_ARRAY, JSON_NUMBER, JSON_OTHER } cell_kind;

typedef struct {
    span text;
    cell_kind kind;
    span id; /* its text is NULL if there is none */
} cell;

/* Reads the next record, or sets `ended`. */
typedef ssk_status cell_reader(reader *reader, cell *cell);

/* Decides the form and the dim from a sample of the records that follow. */
ssk_status settle_cells(reader *reader, cell_reader *next_cell);
ssk_status read_cell_row(reader *reader, cell_reader *next_cell, row_batch *batch);

typedef enum { NO_LIST, NUMBER_LIST, STRING_LIST } list_kind;
/* What text plainly is. Numbers without brackets must have a fraction: token ids are a document. */
list_kind kind_of_list(reader *reader, span text);
