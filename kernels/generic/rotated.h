/* The rotated count-sketch in vectors. The file that includes this supplies its ISA's values.h,
 * `with_signs` and `keep_lanes`.
 *
 * A store across two vectors of slots is slow, and stalls the next run's load of them. So whole
 * vectors of slots are kept, and it is the input and its signs that are shifted. */
#pragma once

#include "variant.h"

/* A run on one ring. Position p of it is column p - lead. */
typedef struct {
    size_t lead;
    typed_values x;
    float *slots;
} landing;

static inline uint64_t shifted_signs(uint64_t earlier, uint64_t key, size_t lead) {
    return key << lead | earlier >> 1 >> (63 - lead);
}

static inline void add_to(float *slots, floats values) {
    store_floats(slots, load_floats(slots) + values);
}

ALWAYS_INLINE void add_known(uint64_t signs, typed_values x, size_t count, float *sums) {
    size_t i = 0;
    for (; i + 64 <= count; i += 64) {
        uint64_t bits = stream_key(signs, i / 64);
        prefetch_values(x, i, 64);
        UNROLLED for (size_t first = 0; first < 64; first += LANES)
            add_to(sums + i + first, with_signs(load_values(x, i + first), bits, first));
    }
    uint64_t bits = stream_key(signs, i / 64);
    for (; i + LANES <= count; i += LANES, bits >>= LANES)
        add_to(sums + i, with_signs(load_values(x, i), bits, 0));
    for (; i < count; i++, bits >>= 1)
        sums[i] += negate_if(read_value(x, i), (uint32_t)bits);
}

static void add_signed(uint64_t signs, typed_values x, size_t count,
                       float *sums){WITH_KNOWN_TYPE(x, add_known(signs, x, count, sums))}

ALWAYS_INLINE void add_block(landing run, size_t start, uint64_t signs) {
    UNROLLED for (size_t i = 0; i < 64; i += LANES) {
        floats values = with_signs(load_values(run.x, start + i), signs, i);
        if (i == 0)
            values = keep_lanes(values, start - run.lead, INT32_MAX);
        add_to(run.slots + start + i, values);
    }
}

ALWAYS_INLINE void fold_run(const ring_keys *keys, size_t rings, uint64_t run, typed_values x,
                            float *slots) {
    size_t size = keys->size, start = 0;
    uint64_t stream = signs_of_run(keys, run), earlier = 0, key;
    landing landings[2];
    UNROLLED for (size_t ring = 0; ring < rings; ring++) {
        size_t rotation = rotation_of_run(keys, run, ring), lead = rotation % LANES;
        landings[ring] = (landing){lead, values_before(x, lead),
                                   slots + ring * ring_slots(keys) + rotation - lead};
    }
    for (; start + 64 <= size; start += 64, earlier = key) {
        key = stream_key(stream, start / 64);
        prefetch_values(x, start, 64);
        UNROLLED for (size_t ring = 0; ring < rings; ring++)
            add_block(landings[ring], start, shifted_signs(earlier, key, landings[ring].lead));
    }
    key = start < size ? stream_key(stream, start / 64) : 0;
    UNROLLED for (size_t ring = 0; ring < rings; ring++) {
        landing last = landings[ring];
        uint64_t signs = shifted_signs(earlier, key, last.lead),
                 later = shifted_signs(key, 0, last.lead);
        for (size_t at = start; at < size + LANES - 1; at += LANES) {
            floats values = with_signs(load_values(last.x, at), signs, 0);
            add_to(last.slots + at, keep_lanes(values, at - last.lead, size));
            signs = signs >> LANES | later << (64 - LANES);
            later = 0;
        }
    }
}

/* Writes whole vectors, and zeros after the values. */
ALWAYS_INLINE void write_signed(uint64_t signs, typed_values x, size_t count, float *to) {
    size_t i = 0;
    for (; i + 64 <= count; i += 64) {
        uint64_t bits = stream_key(signs, i / 64);
        prefetch_values(x, i, 64);
        UNROLLED for (size_t at = 0; at < 64; at += LANES)
            store_floats(to + i + at, with_signs(load_values(x, i + at), bits, at));
    }
    for (uint64_t bits = i < count ? stream_key(signs, i / 64) : 0; i < count;
         i += LANES, bits >>= LANES)
        store_floats(to + i, keep_lanes(with_signs(load_values(x, i), bits, 0), i, count));
    store_floats(to + i, (floats){0});
}

/* Two rings would widen each value twice. So a stretch is widened and signed into the L1 cache, and
 * then shifted by its loads. */
ALWAYS_INLINE void fold_staged(const ring_keys *keys, uint64_t run, typed_values x, float *slots) {
    enum { STRETCH = 512 };
    _Alignas(64) float padded[16 + STRETCH + LANES], *values = padded + 16;
    store_floats(values - LANES, (floats){0});
    for (size_t first = 0; first < keys->size; first += STRETCH) {
        size_t count = min_size(STRETCH, keys->size - first);
        write_signed(stream_skip(signs_of_run(keys, run), first / 64), values_from(x, first), count,
                     values);
        UNROLLED for (size_t ring = 0; ring < 2; ring++) {
            size_t rotation = rotation_of_run(keys, run, ring), lead = rotation % LANES;
            float *to = slots + ring * ring_slots(keys) + first + rotation - lead;
            size_t i = 0;
            for (; i + 64 <= count; i += 64) {
                UNROLLED for (size_t at = 0; at < 64; at += LANES)
                    add_to(to + i + at, load_floats(values - lead + i + at));
            }
            for (; i < count + LANES - 1; i += LANES)
                add_to(to + i, load_floats(values - lead + i));
        }
    }
}

ALWAYS_INLINE void fold_known(ring_keys keys, uint64_t first_run, size_t runs, typed_values x,
                              float *slots) {
    for (size_t i = 0; keys.rings == 1 && i < runs; i++)
        fold_run(&keys, 1, first_run + i, values_from(x, i * keys.size), slots);
    for (size_t i = 0; keys.rings == 2 && i < runs; i++)
        if (x.type == SSK_FLOAT32)
            fold_run(&keys, 2, first_run + i, values_from(x, i * keys.size), slots);
        else
            fold_staged(&keys, first_run + i, values_from(x, i * keys.size), slots);
}

static void fold(const ring_keys *keys, uint64_t first_run, size_t runs, typed_values x,
                 float *slots) {
    WITH_KNOWN_TYPE(x, fold_known(*keys, first_run, runs, x, slots))
}
