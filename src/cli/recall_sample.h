/* Rows from all over a stream, on which the library tries whether rabitq finds their neighbours. */
#pragma once

#include "cli/cli.h"
#include "program/picked_rows.h"

/* Start it zeroed. */
typedef struct {
    picked_rows picked;
    uint64_t seen;
    unsigned halvings; /* of the chance that a row is picked */
} recall_sample;

/* `sample` is a recall_sample. */
void sample_rows(void *sample, const ssk_rows *rows);
/* Warns if need be, and frees the sample. */
void review_recall(const char *name, const ssk_sketcher *sketcher, recall_sample *sample);
