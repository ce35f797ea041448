/* What the library and the harness know about each ISA, whether or not this CPU can run it. */
#pragma once

#include "base/bytes.h"

typedef enum {
    ISA_SCALAR,
    ISA_AUTOVEC,
    ISA_AVX2,
    ISA_AVX512,
    ISA_NEON,
    ISA_AUTOVEC_AVX2,
    ISA_AMX,
    ISA_COUNT,
} isa_index;

typedef struct {
    const char *name;
    /* The default is the highest rank that the CPU runs. An ISA without a rank must be asked for by
     * name: it is never the default, and neither ssk_isa_name nor a default sweep lists it. */
    unsigned rank;
    size_t vector_bytes; /* 0 for plain C, which the compiler gives the CPU's widest */
    /* The compiler's vectors held to this ISA's instructions, for CPUs where `autovec` is wider. */
    const char *held_autovec;
    const char *parent; /* the ISA that this one only adds a few kernels to */
} isa_facts;

static const isa_facts known_isas[ISA_COUNT] = {
    [ISA_SCALAR] = {"scalar", .rank = 1},
    [ISA_AUTOVEC] = {"autovec", .rank = 2},
    [ISA_AVX2] = {"avx2", .rank = 3, .vector_bytes = 32, .held_autovec = "autovec-avx2"},
    [ISA_AVX512] = {"avx512", .rank = 4, .vector_bytes = 64},
    [ISA_NEON] = {"neon", .rank = 3, .vector_bytes = 16},
    [ISA_AUTOVEC_AVX2] = {"autovec-avx2", .vector_bytes = 32, .held_autovec = "autovec-avx2"},
    /* It gets a rank once its kernels have passed their checks on real hardware. */
    [ISA_AMX] = {"amx", .vector_bytes = 64, .parent = "avx512"},
};

/* Features are switched off after an ISA's name, as in avx512-no-vnni-no-vpopcntdq. */
#define WITHOUT_FEATURE "-no-"

/* ISA_COUNT if there is none of that name. What is switched off does not matter. */
static inline isa_index find_isa(const char *name) {
    const char *end = strstr(name, WITHOUT_FEATURE);
    size_t length = end ? (size_t)(end - name) : strlen(name);
    isa_index isa = 0;
    while (isa < ISA_COUNT &&
           (strncmp(known_isas[isa].name, name, length) != 0 || known_isas[isa].name[length]))
        isa++;
    return isa;
}

/* Results can name an ISA of a later release. Nothing is known about that one. */
static inline isa_facts facts_of_isa(const char *name) {
    return find_isa(name) < ISA_COUNT ? known_isas[find_isa(name)] : (isa_facts){.name = name};
}

/* The ISA that this one differs from only in some features, or NULL. */
static inline const char *parent_of_isa(const char *name) {
    if (find_isa(name) == ISA_COUNT || strchr(name, ','))
        return NULL;
    return strstr(name, WITHOUT_FEATURE) ? facts_of_isa(name).name : facts_of_isa(name).parent;
}
