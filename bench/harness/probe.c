#include "harness/probe.h"

#include "base/isas.h"
#include "harness/probe_loops.h"
#include "harness/team.h"
#include "simsketch.h"

const char *limit_name(limit limit) {
    static const char *const names[LIMIT_COUNT] = {
        [LIMIT_READ] = "read",
        [LIMIT_FMA] = "fma",
        [LIMIT_NORMALS] = "normals",
        [LIMIT_LOOKUP] = "lookup",
        [LIMIT_LOAD] = "load",
        [LIMIT_SCATTER] = "scatter",
        [LIMIT_MULTIPLY] = "multiply",
        [LIMIT_POPCOUNT] = "popcount",
        [LIMIT_COMPARE] = "compare",
        [LIMIT_SHUFFLE] = "shuffle",
        [LIMIT_BYTE_NORMALS] = "byte-normals",
        [LIMIT_WORDS] = "words",
        [LIMIT_KEYS] = "keys",
        [LIMIT_LINES] = "lines",
        [LIMIT_ADDERS] = "adders",
        [LIMIT_GATHER] = "gather",
        [LIMIT_PRODUCTS] = "products",
        [LIMIT_DOTS] = "dots",
        [LIMIT_TILES] = "tiles",
        [LIMIT_PICKS] = "picks",
        [LIMIT_PERMUTES] = "permutes",
        [LIMIT_INT8_NORMALS] = "int8-normals",
        [LIMIT_INT8_BYTES] = "int8-bytes",
        [LIMIT_INT8_SIGNS] = "int8-signs",
    };
    return names[limit];
}

limit limit_under(limit general, const char *variant) {
    static const struct {
        const char *variant;
        limit general, own;
    } better[] = {
        {"avx2-vnni", LIMIT_PRODUCTS, LIMIT_DOTS},
        {"avx512-vnni", LIMIT_PRODUCTS, LIMIT_DOTS},
        {"neon-dotprod", LIMIT_PRODUCTS, LIMIT_DOTS},
        {"amx", LIMIT_PRODUCTS, LIMIT_TILES},
        {"amx", LIMIT_PICKS, LIMIT_TILES},
        {"avx512-vbmi", LIMIT_PICKS, LIMIT_PERMUTES},
    };
    for (size_t i = 0; variant && i < COUNT_OF(better); i++)
        if (better[i].general == general && strcmp(better[i].variant, variant) == 0)
            return better[i].own;
    return general;
}

size_t probe_vector_bytes(const char *isa) {
    if (isa && facts_of_isa(isa).vector_bytes)
        return facts_of_isa(isa).vector_bytes;
    size_t widest = 16;
    for (isa_index i = 0; i < ISA_COUNT; i++)
        if (known_isas[i].rank && ssk_isa_description(known_isas[i].name))
            widest = max_size(widest, known_isas[i].vector_bytes);
    return widest;
}

static const probe_loops *loops_of(size_t vector_bytes) {
#ifdef __x86_64__
    if (vector_bytes > 16)
        return vector_bytes == 64 ? &probe_loops_64 : &probe_loops_32;
#endif
    (void)vector_bytes;
    return &probe_loops_16;
}

typedef struct {
    const probe_loops *loops;
    limit limit;
    int pattern;
    const uint8_t *data;
    size_t bytes, threads;
    double units;
    _Atomic uint64_t checksum;
} probing;

static void compute_share(void *state, size_t member) {
    probing *probe = state;
    double units = probe->loops->arithmetic[probe->limit]();
    if (member == 0)
        probe->units = units;
}

double probe_arithmetic(limit limit, size_t vector_bytes, int threads) {
    probing probe = {.loops = loops_of(vector_bytes), .limit = limit};
    on_team((size_t)threads, compute_share, &probe);
    return probe.units * threads;
}

static void read_share(void *state, size_t member) {
    probing *probe = state;
    range own = share_of(probe->bytes, 64, probe->threads, member);
    probe->checksum ^= probe->loops->read[probe->pattern](probe->data + own.first, own.count);
}

uint64_t probe_read(const void *data, size_t bytes, int pattern, int threads) {
    static const probe_loops *widest;
    if (!widest)
        widest = loops_of(probe_vector_bytes(NULL));
    if (threads == 1)
        return widest->read[pattern](data, bytes);
    probing probe = {widest, LIMIT_READ, pattern, data, bytes, .threads = (size_t)threads};
    on_team(probe.threads, read_share, &probe);
    return probe.checksum;
}
