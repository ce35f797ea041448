/* samples.csv.gz: what a folder's times came from, and what --resume goes on from. */
#pragma once

#include "harness/labels.h"
#include "results/sheet.h"

#define SAMPLE_FILE "samples.csv.gz"

typedef struct {
    label kernel;
    isa_label isa;
    double threads, dim, size, batch;
    double visit, at_s, seconds, calls, pace, clock_hz, quiet_pace;
    label discarded_for;
    double busier_samples, lost, cpu_seconds, top;
    label build;
    double process, entrant;
} sample_row;

extern const sheet_layout sample_layout;

/* False at the end. Exits on a row that is no sample. */
bool next_sample(sheet *sheet, sample_row *row);
