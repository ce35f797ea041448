/* The output stages of a projection: floats, sign bits and winner-take-all. */
#include "sketch/projection.h"

bool ssk_write_floats(const projector *projector, const float *totals, uint8_t *code,
                      uint64_t *spare) {
    (void)spare;
    return projector->kernels->vectors.scale(totals, projector->size, projector->sketcher->scale,
                                             (void *)code);
}

bool ssk_write_signs(const projector *projector, const float *totals, uint8_t *code,
                     uint64_t *spare) {
    (void)spare;
    return projector->kernels->signs.pack(totals, projector->size, code);
}

/* Ranks ascend as values descend; the lower cell wins a tie. */
static uint64_t rank_of(float value, size_t cell) {
    value += 0.0f;
    uint32_t bits = load_u32(&value);
    return (uint64_t)(bits >> 31 ? bits : bits ^ INT32_MAX) << 32 | cell;
}

/* Quickselect: moves the `wanted` smallest of distinct ranks to the front. */
static void select_smallest(uint64_t *ranks, size_t count, size_t wanted) {
    while (wanted > 0 && wanted < count) {
        uint64_t pivot = ranks[mix64(count ^ ranks[0]) % count];
        size_t below = 0;
        for (size_t i = 0; i < count; i++) {
            uint64_t rank = ranks[i];
            ranks[i] = ranks[below];
            ranks[below] = rank;
            below += rank <= pivot;
        }
        if (below <= wanted) {
            ranks += below, count -= below, wanted -= below;
        } else {
            /* The pivot itself is not wanted; dropping it guarantees progress. */
            size_t at = 0;
            while (ranks[at] != pivot)
                at++;
            count = below - 1;
            ranks[at] = ranks[count];
        }
    }
}

bool ssk_write_winners(const projector *projector, const float *totals, uint8_t *code,
                       uint64_t *ranks) {
    size_t size = projector->size, winners = projector->sketcher->blank->options.winners;
    for (size_t cell = 0; cell < size; cell++)
        ranks[cell] = rank_of(totals[cell], cell);
    select_smallest(ranks, size, winners);
    memset(code, 0, divide_up(size, 8));
    for (size_t i = 0; i < winners; i++)
        set_bit(code, (uint32_t)ranks[i]);
    return ssk_first_non_finite(totals, size) == size;
}

size_t ssk_mark_dense(const projector *projector, dense_rows rows, range columns, uint8_t *filled,
                      size_t empty) {
    enum { STEP = 256 };
    uint64_t indices[STEP];
    float spare[STEP];
    for (size_t start = 0; start < columns.count && 100 * empty > projector->size; start += STEP) {
        size_t count = min_size(STEP, columns.count - start);
        for (size_t i = 0; i < count; i++)
            indices[i] = columns.first + start + i;
        row_view part = {count, indices, read_floats(rows, 0, start, count, spare)};
        empty = projector->sketcher->blank->method->projection->mark_filled(projector, part, filled,
                                                                            empty);
    }
    return empty;
}

bool ssk_starves(const projector *projector, const sketch_job *job, size_t row, const float *totals,
                 uint64_t *spare) {
    const method *method = projector->sketcher->blank->method;
    if (!can_starve(method))
        return false;
    size_t size = projector->size, zeros = 0;
    for (size_t i = 0; i < size; i++)
        zeros += totals[i] == 0;
    if (100 * zeros <= size)
        return false;
    /* Inputs can also cancel, so only a second pass tells which buckets got none. */
    uint8_t *filled = memset(spare, 0, size);
    return is_starved(job->rows->offsets ? method->projection->mark_filled(
                                               projector, row_at(job->rows, row), filled, size)
                                         : ssk_mark_dense(projector, skip_to(job->dense, row, 0),
                                                          (range){0, job->rows->dim}, filled, size),
                      size);
}
