/* The rotated count-sketch of dense chunks and of single columns. families/rotated.h describes its
 * rings. */
#include "sketch/buckets.h"

void ssk_place_on_rings(const projector *projector, const uint64_t *columns, size_t count,
                        size_t entry, placement places[][PLACED_AT_ONCE]) {
    (void)entry;
    ring_keys keys = rings_of(projector->sketcher);
    projector->kernels->rotated.place(&keys, columns, count, places);
}

static void add_run(const projector *projector, const ring_keys *keys, uint64_t run, typed_values x,
                    size_t count) {
    float *slots = projector->scratch;
    for (size_t ring = 0; ring < keys->rings; ring++, slots += ring_slots(keys))
        projector->kernels->rotated.add_signed(signs_of_run(keys, run), x, count,
                                               slots + rotation_of_run(keys, run, ring));
}

/* The kernel reads around its runs, so those at the ends of what is held go singly. */
static void fold_runs(const projector *projector, const ring_keys *keys, const dense_chunk *chunk,
                      size_t skipped) {
    size_t size = keys->size, before = chunk->first - chunk->held.first;
    size_t ahead = chunk->held.count - before;
    size_t inside = min_size(chunk->columns, ahead - min_size(FOLD_MARGIN, ahead));
    for (size_t start = skipped, runs; start < chunk->columns; start += max_size(runs, 1) * size) {
        uint64_t run = (chunk->first + start) / size;
        typed_values x = values_of_row(chunk->rows, 0, start);
        runs = before + start >= FOLD_MARGIN && start < inside ? (inside - start) / size : 0;
        if (runs)
            projector->kernels->rotated.fold(keys, run, runs, x, projector->scratch);
        else
            add_run(projector, keys, run, x, min_size(size, chunk->columns - start));
    }
}

size_t ssk_fold_pause_columns(const ssk_sketcher *sketcher) {
    return sketcher->width;
}

void ssk_fold_chunk(const projector *projector, const dense_chunk *chunk, size_t skipped,
                    float scale, float *sums) {
    ring_keys keys = rings_of(projector->sketcher);
    size_t size = keys.size, stride = ring_slots(&keys);
    float *slots = projector->scratch;
    if (!chunk->resumes)
        memset(slots, 0, keys.rings * stride * sizeof *slots);
    fold_runs(projector, &keys, chunk, skipped);
    for (size_t ring = 0; !chunk->pauses && ring < keys.rings;
         ring++, slots += stride, sums += size)
        for (size_t i = 0; i < size; i++)
            sums[i] += (slots[i] + slots[size + i]) * scale;
}
