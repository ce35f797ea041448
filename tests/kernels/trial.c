#include "trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "base/sort.h"

/* The fence is a whole number of pages on every system. */
enum { ARENAS = 24, ARENA_BYTES = 4 << 20, FENCE_BYTES = 64 << 10, GUARD_BYTES = 256 };

size_t fence_slack;

uint64_t draw(trial *trial) {
    return stream_key(trial->stream, trial->draws++);
}

size_t draw_size(trial *trial, size_t least, size_t most) {
    uint64_t way = draw(trial) % 8;
    size_t size = least + draw(trial) % (most - least + 1);
    if (way < 2)
        return way ? most : least;
    if (way < 5)
        size = round_up(size + 1, 8) + way - 3;
    return min_size(size, most);
}

/* Each buffer of a trial has an arena to itself, between two fences. */
static uint8_t *next_arena(trial *trial, size_t bytes) {
    static uint8_t *arenas[ARENAS];
    if (trial->arenas_used == ARENAS || bytes > ARENA_BYTES)
        abort();
    uint8_t **arena = &arenas[trial->arenas_used++];
    if (!*arena) {
        uint8_t *fenced = mmap(NULL, ARENA_BYTES + 2 * FENCE_BYTES, PROT_NONE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (fenced == MAP_FAILED ||
            mprotect(*arena = fenced + FENCE_BYTES, ARENA_BYTES, PROT_READ | PROT_WRITE))
            abort();
    }
    return *arena;
}

void *random_bytes(trial *trial, size_t bytes, size_t alignment) {
    uint64_t place = draw(trial) % 4, offset = alignment * (draw(trial) % 16), word;
    uint8_t *start = next_arena(trial, bytes + offset + fence_slack);
    start += place == 0   ? 0
             : place == 1 ? offset
                          : ARENA_BYTES - fence_slack - round_up(bytes, alignment);
    size_t filled = 0;
    for (; filled + sizeof word <= bytes; filled += sizeof word) {
        word = draw(trial);
        memcpy(start + filled, &word, sizeof word);
    }
    word = draw(trial);
    memcpy(start + filled, &word, bytes - filled);
    return start;
}

/* Turns random words into floats of the trial's mix. */
static float *as_floats(const trial *trial, void *words, size_t count) {
    float *values = words;
    for (size_t i = 0; i < count; i++) {
        uint32_t word = load_u32(values + i), tiny = word & (word % 4 ? 0x80ffffff : 0x80000000);
        float value = (float)(int32_t)word * 0x1p-28f;
        values[i] = trial->mix == TINY_FLOATS                       ? load_float(&tiny)
                    : trial->mix == UNEVEN_FLOATS && word % 16 == 0 ? value * 1e15f
                                                                    : value;
    }
    return values;
}

float *random_floats(trial *trial, size_t count) {
    return as_floats(trial, random_bytes(trial, count * sizeof(float), sizeof(float)), count);
}

typed_values random_values(trial *trial, size_t count) {
    ssk_type type = draw(trial) % 2 ? SSK_FLOAT32 : (ssk_type)(draw(trial) % TYPE_COUNT);
    const float *floats = random_floats(trial, count);
    if (type == SSK_FLOAT32)
        return as_values(floats);
    void *values = random_bytes(trial, count * value_types[type].bytes, value_types[type].bytes);
    for (size_t i = 0; i < count; i++) {
        if (type == SSK_FLOAT64)
            ((double *)values)[i] = floats[i] / 3.0;
        else if (type == SSK_BFLOAT16)
            ((uint16_t *)values)[i] = (uint16_t)(load_u32(floats + i) >> 16);
        else if (type == SSK_FLOAT16)
            ((uint16_t *)values)[i] &= 0xfbff; /* so that it is finite */
    }
    return (typed_values){values, type};
}

dense_rows random_vectors(trial *trial, size_t vectors, size_t columns) {
    size_t dim = columns + draw(trial) % 3;
    typed_values x = random_values(trial, (vectors - 1) * dim + columns);
    return (dense_rows){x.start, (ptrdiff_t)(dim * value_types[x.type].bytes), x.type,
                        x.type == SSK_FLOAT32 ? NULL : trial->kernels->widening.widen};
}

row_keys random_keys(trial *trial, size_t count) {
    const uint32_t *low = random_bytes(trial, count * sizeof *low, sizeof *low);
    return (row_keys){low, random_bytes(trial, count * sizeof *low, sizeof *low)};
}

const uint64_t *random_columns(trial *trial, size_t count) {
    uint64_t *columns = random_bytes(trial, 8 * count, 8), shift = draw(trial) % 64;
    for (size_t i = 0; i < count; i++)
        columns[i] >>= shift;
    ssk_sort(columns, count, random_bytes(trial, 8 * count, 8));
    return columns;
}

/* Half have no guard after them, so that they too can end at a fence. */
void *new_output(trial *trial, size_t bytes, size_t alignment) {
    if (trial->output_count == MAX_OUTPUTS)
        abort();
    size_t guarded = bytes + GUARD_BYTES * (1 + draw(trial) % 2);
    uint8_t *start = random_bytes(trial, guarded, alignment);
    trial->output_bytes[trial->output_count] = bytes;
    trial->outputs[trial->output_count++] = (buffer){start, guarded, 0};
    return start + GUARD_BYTES;
}

/* The guards hold such floats too, so that a stray addition shows. */
float *new_sums(trial *trial, size_t count) {
    float *sums = new_output(trial, count * sizeof *sums, sizeof *sums);
    buffer guarded = trial->outputs[trial->output_count - 1];
    float *all = as_floats(trial, guarded.data, guarded.size / sizeof *all);
    for (size_t i = 0; i < guarded.size / sizeof *all; i++)
        all[i] += 0.0f;
    return sums;
}

void record(trial *trial, double result) {
    if (!ssk_append(&trial->results, &result, sizeof result))
        abort();
}

void clear_padding(void *words, size_t used, size_t stride) {
    memset((uint32_t *)words + used, 0, (stride - used) * sizeof(uint32_t));
}

void end_trial(trial *trial) {
    for (size_t i = 0; i < trial->output_count; i++)
        if (!ssk_append(&trial->results, trial->outputs[i].data, trial->outputs[i].size))
            abort();
}

static void describe_output(const trial *trial, size_t output, size_t at, const uint8_t *expected,
                            const uint8_t *found, char *place, size_t bytes) {
    size_t length = trial->output_bytes[output], offset = at - GUARD_BYTES, word = at / 4 * 4;
    if (at < GUARD_BYTES || offset >= length)
        snprintf(place, bytes, "it wrote to byte %td of output %zu, which has %zu bytes",
                 (ptrdiff_t)offset, output + 1, length);
    else if (length % 4)
        snprintf(place, bytes,
                 "byte %zu of the %zu in output %zu is 0x%02x, where plain C has 0x%02x", offset,
                 length, output + 1, found[at], expected[at]);
    else
        snprintf(place, bytes,
                 "word %zu of the %zu in output %zu is 0x%08x, where plain C has 0x%08x (as "
                 "floats, %.9g and %.9g)",
                 offset / 4, length / 4, output + 1, load_u32(found + word),
                 load_u32(expected + word), load_float(found + word), load_float(expected + word));
}

bool find_difference(const trial *expected, const trial *found, char *place, size_t bytes) {
    const uint8_t *ours = expected->results.data, *theirs = found->results.data;
    size_t size = expected->results.size, at = 0, start = size;
    if (!size || found->results.size != size) {
        snprintf(place, bytes, "it gave %zu bytes of results, where plain C gave %zu",
                 found->results.size, size);
        return true;
    }
    if (memcmp(ours, theirs, size) == 0)
        return false;
    while (ours[at] == theirs[at])
        at++;
    for (size_t output = expected->output_count; output-- > 0;)
        if (at >= (start -= expected->outputs[output].size)) {
            describe_output(expected, output, at - start, ours + start, theirs + start, place,
                            bytes);
            return true;
        }
    at /= sizeof(double);
    snprintf(place, bytes, "result %zu is %.17g, where plain C has %.17g", at + 1,
             ((const double *)found->results.data)[at],
             ((const double *)expected->results.data)[at]);
    return true;
}
