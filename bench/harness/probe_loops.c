/* Built with contraction on, so that a multiply and an addition are one fused instruction. */
#include "harness/probe_loops.h"

#include <stdbool.h>
#include <string.h>

#include "base/random.h"
#include "harness/probe_integers.h"

/* Enough independent chains to cover the latency of every pipe, and few enough for the registers.
 */
#if defined(__aarch64__) || VECTOR_BYTES == 64
enum { CHAINS = 24 };
#else
enum { CHAINS = 12 };
#endif
enum { LANES = VECTOR_BYTES / 4, STEPS = 1 << 14, STEP_BYTES = 256, BUCKETS = 1024 };

#define EACH(index, count) \
    _Pragma("GCC unroll 24") for (size_t index = 0; (index) < (count); (index)++)

/* Reads `streams` equal parts of the data side by side. */
static inline __attribute__((always_inline)) uint64_t
read_streams(const uint8_t *data, size_t bytes, size_t streams, size_t ahead, bool into_l1) {
    size_t step = STEP_BYTES / streams, part = bytes / STEP_BYTES * step;
    words seen[STEP_BYTES / 64] = {{0}};
    for (size_t i = 0; i < part; i += step) {
        EACH (vector, STEP_BYTES / VECTOR_BYTES) {
            size_t at = vector * VECTOR_BYTES;
            const uint8_t *from = data + at / step * part + i + at % step;
            words loaded;
            // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie past the end
            const void *coming = (const void *)((uintptr_t)from + ahead);
            if (ahead && at % 64 == 0 && into_l1)
                __builtin_prefetch(coming, 0, 3);
            else if (ahead && at % 64 == 0)
                __builtin_prefetch(coming, 0, 2);
            memcpy(&loaded, from, sizeof loaded);
            seen[at / 64] ^= loaded;
        }
    }
    words all = seen[0] ^ seen[1] ^ seen[2] ^ seen[3];
    uint64_t result = 0, word;
    for (size_t lane = 0; lane < LANES; lane++)
        result ^= all[lane];
    size_t i = streams * part;
    for (; i + sizeof word <= bytes; i += sizeof word)
        result ^= *(uint64_t *)memcpy(&word, data + i, sizeof word);
    return i < bytes ? result ^ data[bytes - 1] : result;
}

static uint64_t read_plainly(const uint8_t *data, size_t bytes) {
    return read_streams(data, bytes, 2, 0, false);
}

static uint64_t read_ahead(const uint8_t *data, size_t bytes) {
    return read_streams(data, bytes, 1, 4096, false);
}

static uint64_t read_into_l1(const uint8_t *data, size_t bytes) {
    return read_streams(data, bytes, 1, 4096, true);
}

static uint64_t read_in_four(const uint8_t *data, size_t bytes) {
    return read_streams(data, bytes, 4, 1024, false);
}

static double multiply_add(void) {
    floats sums[CHAINS] = {{0}}, factor = (floats){0} + 0.5f;
    KEEP(factor);
    for (size_t step = 0; step < STEPS; step++) {
        EACH (chain, CHAINS) {
            sums[chain] = sums[chain] * factor + factor;
            KEEP(sums[chain]);
        }
    }
    return (double)STEPS * (double)CHAINS * (double)LANES;
}

/* The steps of an entry, but each on its own inputs, so that none waits for another. */
static double make_normals(void) {
    floats sums[4] = {{0}}, table = (floats){0} + 0.5f, input = table;
    words key = {0}, factor = key + 3;
    for (size_t step = 0; step < STEPS; step++) {
        KEEP(key);
        KEEP(factor);
        words product = (key ^ factor) * factor, word = (key ^ key >> 16 ^ factor) * factor;
        words octave = key >> 23, sign = factor & key, negated = key ^ (words)input;
        floats tail = __builtin_convertvector((integers)key, floats);
        __asm__ volatile(""
                         :
                         : REGISTER(product), REGISTER(word), REGISTER(octave), REGISTER(sign),
                           REGISTER(negated), REGISTER(tail));
        EACH (power, 4) {
            KEEP(table);
            sums[power] += LOOK_UP(table, key) * input;
            KEEP(sums[power]);
        }
    }
    return (double)STEPS * (double)LANES;
}

/* The steps of a fine word, with the keys' loads left out. */
static inline words hash_steps(words key, words factor) {
    words product = (key ^ factor) * factor, word = (key ^ key >> 16 ^ factor) * factor;
    __asm__ volatile("" : : REGISTER(product), REGISTER(word));
    return key ^ key >> 15;
}

static double make_byte_normals(void) {
    floats sums[4] = {{0}}, input = (floats){0} + 0.5f;
    words key = {0}, factor = key + 3;
    for (size_t step = 0; step < STEPS; step++) {
        KEEP(key);
        KEEP(factor);
        words word = hash_steps(key, factor);
        words bytes = SHUFFLE(factor, key & factor) + SHUFFLE(factor, key >> 4 & factor);
        __asm__ volatile("" : : REGISTER(word), REGISTER(bytes));
        EACH (byte, 4) {
            KEEP(key);
            sums[byte] += __builtin_convertvector((integers)(key & factor), floats) * input;
            KEEP(sums[byte]);
        }
    }
    return 4.0 * (double)STEPS * (double)LANES;
}

static double hash_words(void) {
    floats sums[4] = {{0}};
    words key = {0}, factor = key + 3;
    KEEP(factor);
    for (size_t step = 0; step < STEPS / 4; step++) {
        EACH (chain, 4) {
            KEEP(key);
            sums[chain] += (floats)(hash_steps(key, factor) & factor);
            KEEP(sums[chain]);
        }
    }
    return (double)STEPS * (double)LANES;
}

/* Vectors of 16 bytes have no 64-bit multiply, and are too narrow to make up for that. */
static double hash_keys(void) {
#if VECTOR_BYTES == 16
    uint64_t index = 0;
#define KEEP_KEY(key) __asm__ volatile("" : "+r"(key))
#else
    uint64_t index __attribute__((vector_size(VECTOR_BYTES))) = {0};
#define KEEP_KEY KEEP
#endif
    for (size_t step = 0; step < STEPS; step++) {
        KEEP_KEY(index);
        __typeof__(index) key = index * GOLDEN_RATIO_64 + index;
        key = (key ^ key >> 30) * FIRST_MIXER;
        key = (key ^ key >> 27) * SECOND_MIXER;
        key ^= key >> 31;
        KEEP_KEY(key);
    }
    return (double)STEPS * sizeof index / sizeof(uint64_t);
}

static double look_up_and_add(void) {
    floats sums[CHAINS] = {{0}}, table = (floats){0} + 0.5f;
    words index = {0};
    for (size_t step = 0; step < STEPS / 4; step++) {
        EACH (chain, CHAINS) {
            KEEP(index);
            sums[chain] += LOOK_UP(table, index);
            KEEP(sums[chain]);
        }
    }
    return (double)STEPS / 4 * (double)CHAINS * (double)LANES;
}

static double load_and_add(void) {
    floats sums[CHAINS] = {{0}}, table[CHAINS] = {{0}};
    for (size_t step = 0; step < STEPS; step++) {
        __asm__ volatile("" : : "r"(table) : "memory");
        EACH (chain, CHAINS) {
            floats sum = sums[chain] + table[chain];
            KEEP(sum);
            sums[chain] = sum;
        }
    }
    return (double)STEPS * (double)CHAINS * (double)LANES;
}

/* No two additions meet in a bucket, so none waits for another. */
static double scatter(void) {
    float sums[BUCKETS] = {0}, value = 0.5f;
    uint64_t pairs[BUCKETS / 2];
    for (uint64_t i = 0; i < BUCKETS / 2; i++)
        pairs[i] = 2 * i * 37 % BUCKETS | (2 * i + 1) * 37 % BUCKETS << 32;
    for (size_t pass = 0; pass < 8 * STEPS / BUCKETS; pass++) {
        __asm__ volatile("" : : "r"(sums), "r"(pairs) : "memory");
#pragma GCC unroll 8
        for (size_t i = 0; i < BUCKETS / 2; i++) {
            sums[(uint32_t)pairs[i]] += value;
            sums[pairs[i] >> 32] += value;
        }
    }
    __asm__ volatile("" : : "r"(sums) : "memory");
    return 8.0 * (double)STEPS;
}

/* As `scatter`, with a vector for each bucket. */
static double add_to_lines(void) {
    enum { LINES = 128 };
    floats lines[LINES] = {{0}}, column = (floats){0} + 0.5f;
    uint32_t places[LINES];
    for (uint32_t i = 0; i < LINES; i++)
        places[i] = i * 37 % LINES * LANES;
    for (size_t pass = 0; pass < 4 * STEPS / LINES; pass++) {
        __asm__ volatile("" : : "r"(lines), "r"(places) : "memory");
#pragma GCC unroll 8
        for (size_t i = 0; i < LINES; i++)
            *(floats *)((float *)lines + places[i]) += column;
    }
    __asm__ volatile("" : : "r"(lines) : "memory");
    return 4.0 * (double)STEPS * (double)LANES;
}

static double add_planes(void) {
    enum { COUNTERS = 6 };
    words counters[COUNTERS] = {{0}}, planes[2 * COUNTERS] = {{0}};
    for (size_t step = 0; step < STEPS; step++) {
        __asm__ volatile("" : : "r"(planes) : "memory");
        EACH (i, COUNTERS)
            counters[i] = add_two_planes(counters[i], planes[2 * i], planes[2 * i + 1]);
    }
    return (double)STEPS * (double)COUNTERS * 8 * VECTOR_BYTES;
}

static double gather(void) {
    uint32_t table[BUCKETS] = {0}, places[BUCKETS];
    for (uint32_t i = 0; i < BUCKETS; i++)
        places[i] = i * 37 % BUCKETS;
    for (size_t pass = 0; pass < 8 * STEPS / BUCKETS; pass++) {
        __asm__ volatile("" : : "r"(table), "r"(places) : "memory");
#pragma GCC unroll 8
        for (size_t i = 0; i < BUCKETS; i++)
            __asm__ volatile("" : : "r"(table[places[i]]));
    }
    return 8.0 * (double)STEPS;
}

static inline words lower_hash(words least, words element, words key) {
    return LEAST(least, element * key + key);
}

static inline words count_differences(words counter, words code, words query) {
    words first = code ^ query;
    KEEP(code);
    return count_two(counter, first, code ^ query);
}

static inline words count_equal(words counter, words code, words query) {
    return counter - (words)(code == query);
}

static inline words add_entries(words counter, words nibbles, words table) {
    return counter + SHUFFLE(table, nibbles);
}

/* Folds an unknown vector into each of several chains, again and again. */
static inline __attribute__((always_inline)) double fold(words (*step_of)(words, words, words)) {
    enum { FOLDS = CHAINS / 2 };
    words results[FOLDS] = {{0}}, input = {0}, key = {0};
    KEEP(key);
    for (size_t step = 0; step < STEPS; step++) {
        EACH (chain, FOLDS) {
            KEEP(input);
            results[chain] = step_of(results[chain], input, key);
            KEEP(results[chain]);
        }
    }
    return (double)STEPS * (double)FOLDS * (double)LANES;
}

static double multiply(void) {
    return fold(lower_hash);
}

static double popcount(void) {
    return 2 * fold(count_differences);
}

static double compare(void) {
    return fold(count_equal);
}

static double shuffle(void) {
    return 4 * fold(add_entries);
}

static double add_wide_products(void) {
    return 4 * fold(add_products);
}

static double add_dot_products(void) {
    words sums[CHAINS] = {{0}}, factor = {0};
    for (size_t step = 0; step < STEPS; step++) {
        EACH (chain, CHAINS)
            sums[chain] = add_dots(sums[chain], factor, factor);
    }
    return (double)STEPS * (double)CHAINS * VECTOR_BYTES;
}

static double add_tile_products(void) {
    return multiply_tiles(STEPS);
}

static double pick_by_shuffles(void) {
    return 4 * 8 * fold(add_shuffled_picks);
}

static double pick_by_permutes(void) {
    return 4 * 8 * fold(add_permuted_picks);
}

/* The steps of two words' entries, each on its own inputs. The products take next to nothing. */
static double make_int8_normals(void) {
    words key = {0}, factor = key + 3;
    for (size_t step = 0; step < STEPS / 2; step++) {
        EACH (word, 2) {
            KEEP(key);
            KEEP(factor);
            words product = (key ^ factor) * factor, hashed = (key ^ key >> 16 ^ factor) * factor;
            floats tail = __builtin_convertvector((integers)key, floats);
            words looked_up = SHUFFLE(factor, key - factor) + (key >> 7);
            __asm__ volatile(""
                             :
                             : REGISTER(product), REGISTER(hashed), REGISTER(tail),
                               REGISTER(looked_up));
        }
        words entries = MULTIPLY_PAIRS(LEAST(key, factor), SHUFFLE(key, factor)) ^ key;
        KEEP(entries);
    }
    return (double)STEPS * (double)LANES;
}

/* The steps from a word to the sum of what its nibbles look up, and `more` to put that in place and
 * add it up. */
static inline __attribute__((always_inline)) double look_up_nibbles(size_t more) {
    words key = {0}, factor = key + 3;
    for (size_t step = 0; step < STEPS; step++) {
        KEEP(key);
        KEEP(factor);
        words word = hash_steps(key, factor);
        words bytes = SHUFFLE(factor, key & factor) + SHUFFLE(factor, key >> 4 & factor);
        __asm__ volatile("" : : REGISTER(word), REGISTER(bytes));
        EACH (i, more) {
            KEEP(key);
            words sum = key + factor;
            KEEP(sum);
        }
    }
    return (double)STEPS * (double)LANES;
}

static double make_int8_bytes(void) {
    return 4 * look_up_nibbles(3);
}

static double make_int8_signs(void) {
    return 32 * look_up_nibbles(1);
}

const probe_loops PROBE_LOOPS = {
    {read_plainly, read_ahead, read_in_four, read_into_l1},
    {
        [LIMIT_FMA] = multiply_add,
        [LIMIT_NORMALS] = make_normals,
        [LIMIT_LOOKUP] = look_up_and_add,
        [LIMIT_LOAD] = load_and_add,
        [LIMIT_SCATTER] = scatter,
        [LIMIT_MULTIPLY] = multiply,
        [LIMIT_POPCOUNT] = popcount,
        [LIMIT_COMPARE] = compare,
        [LIMIT_SHUFFLE] = shuffle,
        [LIMIT_BYTE_NORMALS] = make_byte_normals,
        [LIMIT_WORDS] = hash_words,
        [LIMIT_KEYS] = hash_keys,
        [LIMIT_LINES] = add_to_lines,
        [LIMIT_ADDERS] = add_planes,
        [LIMIT_GATHER] = gather,
        [LIMIT_PRODUCTS] = add_wide_products,
        [LIMIT_DOTS] = add_dot_products,
        [LIMIT_TILES] = add_tile_products,
        [LIMIT_PICKS] = pick_by_shuffles,
        [LIMIT_PERMUTES] = pick_by_permutes,
        [LIMIT_INT8_NORMALS] = make_int8_normals,
        [LIMIT_INT8_BYTES] = make_int8_bytes,
        [LIMIT_INT8_SIGNS] = make_int8_signs,
    },
};
