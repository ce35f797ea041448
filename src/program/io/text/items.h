/* A row as a list of items, wherever they stand: in a table's columns, in one cell or in an array.
 * The reader's form says what they mean. */
#pragma once

#include "program/io/format.h"

typedef struct {
    span text;
    bool is_string; /* in quotes, and so never an integer element */
} item;

/* A row that is being added. */
typedef struct {
    reader *reader;
    row_batch *batch;
    size_t start; /* of its entries, in bytes */
    size_t items, bits;
    bool only_json; /* so that what is not in quotes must be a number */
} row_builder;

row_builder begin_row(reader *reader, row_batch *batch);
ssk_status add_item(row_builder *row, item item);
/* To a set or a signature; or the low `width` bits of it to packed ones. */
ssk_status add_integer(row_builder *row, uint64_t value, bool negative, size_t width);
ssk_status end_row(row_builder *row);

/* The items of one cell: `[1, 2]`, `(1, 2)`, `{1,2}`, `['a', 'b']`, `[1. 2.]` or `1 2`. */
typedef struct {
    span rest;
    bool is_bracketed, is_broken;
} item_list;

item_list list_in(span cell);
/* False at the end, and at a string or a nested list that breaks it. The text may lie in `spare`.
 */
bool next_item(item_list *list, buffer *spare, item *item);
ssk_status add_list(row_builder *row, span cell);

/* What the items of a sample could be as packed bits. */
typedef struct {
    size_t rows, first_row_items, length, longest, widest;
    bool lengths_differ, has_leading_zero, has_non_binary, has_non_integer;
} bit_survey;

void survey_bits(bit_survey *survey, span text);
/* Sets the notation, and the dim unless one is needed. */
ssk_status settle_bits(reader *reader, const bit_survey *survey);
/* The most significant goes first, as np.packbits has it. A last byte that is not full has them in
 * its low bits. */
ssk_status add_bits(row_builder *row, uint64_t value, size_t width);
ssk_status add_bit_text(row_builder *row, span text);
ssk_status end_bits(row_builder *row);
