#include "kernels/trial.h"

static void try_block(trial *trial) {
    try_rounded_block(trial, &trial->kernels->rademacher_int8.signs);
}

static void try_terms(trial *trial) {
    try_rounded_terms(trial, &trial->kernels->rademacher_int8.signs);
}

const check rademacher_int8_checks[] = {
    {"add_block", try_block, .least = 1, .most = PANEL_COLUMNS, .uses_floats = true},
    {"add_terms", try_terms, .most = 200},
    {0},
};
