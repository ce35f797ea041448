/* The rotated count-sketch of dense chunks and of single columns. families/rotated.h describes its
 * rings. */
#include "sketch/buckets.h"

enum { FOLDED_COLUMNS = 1024 };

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

/* The kernel reads around its runs, so those at the ends of what is held go singly. */
static void fold_in_place(const projector *projector, const ring_keys *keys,
                          const dense_chunk *chunk, size_t skipped) {
    size_t size = keys->size, before = chunk->first - chunk->held.first;
    size_t ahead = chunk->held.count - before;
    size_t inside = min_size(chunk->columns, ahead - min_size(FOLD_MARGIN, ahead));
    const float *x = read_floats(chunk->rows, 0, 0, chunk->columns, NULL);
    for (size_t start = skipped, runs; start < chunk->columns; start += max_size(runs, 1) * size) {
        uint64_t run = (chunk->first + start) / size;
        runs = before + start >= FOLD_MARGIN && start < inside ? (inside - start) / size : 0;
        if (runs)
            projector->kernels->rotated.fold(keys, run, runs, x + start, projector->scratch);
        else
            add_run(projector, keys, run, x + start, min_size(size, chunk->columns - start));
    }
}

size_t ssk_fold_floats(const ssk_sketcher *sketcher, size_t vectors, size_t columns) {
    (void)vectors, (void)columns;
    return max_size(FOLDED_COLUMNS, sketcher->width) + 2 * (size_t)FOLD_MARGIN;
}

size_t ssk_fold_pause_columns(const ssk_sketcher *sketcher) {
    return sketcher->width;
}

static void fold_widened(const projector *projector, const ring_keys *keys,
                         const dense_chunk *chunk, size_t skipped) {
    size_t size = keys->size, most_runs = max_size(FOLDED_COLUMNS / size, 1);
    uint64_t run = (chunk->first + skipped) / size;
    float *x = projector->widened + FOLD_MARGIN;
    for (size_t start = skipped; start < chunk->columns;
         start += most_runs * size, run += most_runs) {
        size_t count = min_size(most_runs * size, chunk->columns - start);
        size_t runs = count == most_runs * size ? most_runs : count / size;
        read_floats(chunk->rows, 0, start, count, x);
        projector->kernels->rotated.fold(keys, run, runs, x, projector->scratch);
        if (runs * size < count)
            add_run(projector, keys, run + runs, x + runs * size, count - runs * size);
    }
}

void ssk_fold_chunk(const projector *projector, const dense_chunk *chunk, size_t skipped,
                    float scale, float *sums) {
    ring_keys keys = rings_of(projector->sketcher);
    size_t size = keys.size, stride = ring_slots(&keys);
    float *slots = projector->scratch;
    if (!chunk->resumes)
        memset(slots, 0, keys.rings * stride * sizeof *slots);
    (chunk->rows.widen ? fold_widened : fold_in_place)(projector, &keys, chunk, skipped);
    for (size_t ring = 0; !chunk->pauses && ring < keys.rings;
         ring++, slots += stride, sums += size)
        for (size_t i = 0; i < size; i++)
            sums[i] += (slots[i] + slots[size + i]) * scale;
}
