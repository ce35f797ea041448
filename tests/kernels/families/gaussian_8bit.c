#include "kernels/trial.h"

static matrix_kernels kernels_of(const trial *trial) {
    const gaussian_8bit_kernels *own = &trial->kernels->gaussian_8bit;
    return (matrix_kernels){own->project, own->fill, trial->kernels->gaussian.matrix.multiply};
}

static void try_project(trial *trial) {
    matrix_kernels kernels = kernels_of(trial);
    try_projecting(trial, &kernels, 1);
}

static void try_multiply(trial *trial) {
    matrix_kernels kernels = kernels_of(trial);
    try_multiplying(trial, &kernels, 4, TILE_VECTORS, sizeof(float));
}

const check gaussian_8bit_checks[] = {
    {"project", try_project, .most = 270, .uses_floats = true},
    {"multiply", try_multiply, .most = 270, .uses_floats = true},
    {0},
};
