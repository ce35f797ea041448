#include "kernels/trial.h"

static void try_darts(trial *trial) {
    const minhash_weighted_kernels *kernels = &trial->kernels->minhash_weighted;
    size_t count = trial->size;
    const column_key draws[] = {column_key_at(trial->stream, 0), column_key_at(trial->stream, 1),
                                column_key_at(trial->stream, 2)};
    row_keys keys = random_keys(trial, count);
    uint32_t *tops = random_bytes(trial, 4 * count, 4), limit = load_u32(&(float){3});
    dart_cells *cells = new_output(trial, sizeof *cells, 64);
    for (size_t i = 0; i < count; i++) {
        cells->shift[i] = shift_of(tops[i] % 3);
        cells->start[i] = (float)(CELL_AREA * (tops[i] / 3 % 2));
        cells->gaps[i] = 0;
        tops[i] = 200 - tops[i] % 8;
    }
    kernels->find_strips(keys, tops, count, draws[0], 200, limit, new_output(trial, 4 * count, 4));
    for (size_t dart = 0; dart < 2; dart++)
        kernels->throw_next(cells, count, draws, limit, new_output(trial, sizeof(darts), 64));
}

const check minhash_weighted_checks[] = {
    {"darts", try_darts, .most = DART_BATCH},
    {0},
};
