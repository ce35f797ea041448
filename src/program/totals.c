#include "program/totals.h"

#include <math.h>
#include <stdio.h>

#include "program/io/format.h"

/* Among three rows, one may well be the sum of the others. */
enum { FEWEST_ROWS = 4 };
/* The cells are often rounded. */
#define TOLERANCE 2e-3

/* Some columns of such a row may hold means or shares instead. */
static bool is_total(const totals_watch *watch, const watched_row *row) {
    size_t telling = 0, matching = 0;
    for (size_t i = 0; i < WATCHED_COLUMNS; i++) {
        double own = row->values[i];
        bool tells = watch->filled[i] - (own != 0) >= 2;
        telling += tells;
        matching += tells && fabs(watch->sums[i] - 2 * own) < TOLERANCE * fabs(own);
    }
    return watch->rows >= FEWEST_ROWS && matching >= 2 && 2 * matching > telling;
}

static watched_row watch_row(const reader *reader, const row_batch *batch, size_t row) {
    watched_row watched = {0};
    for (size_t i = 0; i < min_size(reader->dim, WATCHED_COLUMNS); i++)
        watched.values[i] = ((const float *)batch->values.data)[row * reader->dim + i];
    if (batch_id(batch, row))
        snprintf(watched.id, sizeof watched.id, ", '%.40s',", batch_id(batch, row));
    return watched;
}

void watch_for_totals(totals_watch *watch, reader *reader, const row_batch *batch, size_t first) {
    if (reader->format != &delimited_format || reader->form != AS_VECTORS || reader->options.exact)
        return;
    const float *values = batch->values.data;
    for (size_t row = first; row < batch->count; row++)
        for (size_t i = 0; i < min_size(reader->dim, WATCHED_COLUMNS); i++) {
            watch->sums[i] += values[row * reader->dim + i];
            watch->filled[i] += values[row * reader->dim + i] != 0;
        }
    if (batch->count > first) {
        watch->first = watch->rows ? watch->first : watch_row(reader, batch, first);
        watch->last = watch_row(reader, batch, batch->count - 1);
        watch->rows += batch->count - first;
    }
    if (!reader->ended)
        return;
    bool is_last = is_total(watch, &watch->last);
    if (is_last || is_total(watch, &watch->first))
        describe(reader, true, "warning: totals",
                 "the %s row%s is the sum of the others, but is taken as data",
                 is_last ? "last" : "first", is_last ? watch->last.id : watch->first.id);
    *watch = (totals_watch){0};
}
