/* One folder against another, cell by cell. */
#pragma once

#include "results/gate.h"
#include "results/page.h"

typedef struct {
    const page *summary; /* gets the count of changes, and the cells that fail the gate */
    const page *details; /* gets every table */
    FILE *csv[2];        /* any of the four may be NULL */
    double allowed;      /* the gate's slowdown, as a logarithm; infinite without a gate */
} change_report;

void write_change_header(FILE *csv);
/* Returns whether the gate passes, or there is none. */
bool report_changes(const result_folder *base, const result_folder *other, const change_report *to);
/* Holds each build of one folder to the gate, against its baseline. */
bool builds_pass_gate(const result_folder *folder, double allowed);
