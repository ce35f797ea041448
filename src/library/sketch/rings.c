/* The rotated count-sketch of dense chunks and of single columns. families/rotated.h describes its
 * rings. */
#include "sketch/buckets.h"

void ssk_place_on_ring(const projector *projector, const uint64_t *columns, size_t count,
                       size_t ring, placement *places) {
    ring_keys keys = rings_of(projector->sketcher);
    projector->kernels->rotated.place(&keys, ring, columns, count, places);
}

static void add_run(const projector *projector, const ring_keys *keys, uint64_t run, const float *x,
                    size_t count) {
    float *slots = projector->scratch;
    for (size_t ring = 0; ring < keys->rings; ring++, slots += ring_slots(keys))
        projector->kernels->rotated.add_signed(signs_of_run(keys, run), x, count,
                                               slots + rotation_of_run(keys, run, ring));
}

/* The kernel reads around its runs, so those at the ends of the row go singly. */
void ssk_fold_chunk(const projector *projector, const dense_chunk *chunk, size_t skipped,
                    float scale, float *sums) {
    ring_keys keys = rings_of(projector->sketcher);
    size_t size = keys.size, stride = ring_slots(&keys);
    float *slots = projector->scratch;
    if (!chunk->resumes)
        memset(slots, 0, keys.rings * stride * sizeof *slots);
    size_t inside = min_size(chunk->columns, chunk->dim - chunk->first -
                                                 min_size(FOLD_MARGIN, chunk->dim - chunk->first));
    for (size_t start = skipped, runs; start < chunk->columns; start += max_size(runs, 1) * size) {
        uint64_t run = (chunk->first + start) / size;
        runs = chunk->first + start >= FOLD_MARGIN && start < inside ? (inside - start) / size : 0;
        if (runs)
            projector->kernels->rotated.fold(&keys, run, runs, chunk->values + start, slots);
        else
            add_run(projector, &keys, run, chunk->values + start,
                    min_size(size, chunk->columns - start));
    }
    for (size_t ring = 0; !chunk->pauses && ring < keys.rings;
         ring++, slots += stride, sums += size)
        for (size_t i = 0; i < size; i++)
            sums[i] += (slots[i] + slots[size + i]) * scale;
}
