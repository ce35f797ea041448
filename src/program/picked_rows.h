/* Copies of some of an input's rows. */
#pragma once

#include "base/rows.h"
#include "program/io/batch.h"

/* Start it zeroed. All its rows must be of one layout. */
typedef struct {
    row_batch batch;
    ssk_rows rows; /* valid until the next row is picked */
} picked_rows;

void pick_row(picked_rows *picked, const ssk_rows *from, size_t row);
