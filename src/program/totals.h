/* A spreadsheet often ends or begins with a row of totals, which is no row of the data. */
#pragma once

#include "program/io/reader.h"

enum { WATCHED_COLUMNS = 16 };

typedef struct {
    double values[WATCHED_COLUMNS];
    char id[48];
} watched_row;

/* Of one file. Start it zeroed. */
typedef struct {
    uint64_t rows, filled[WATCHED_COLUMNS];
    double sums[WATCHED_COLUMNS];
    watched_row first, last;
} totals_watch;

/* Takes the batch's rows from `first` on. At the file's end it describes a row of totals, if there
 * is one, and starts anew. */
void watch_for_totals(totals_watch *watch, reader *reader, const row_batch *batch, size_t first);
