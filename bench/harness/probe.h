/* The machine's limits. A probe does the one thing that a kernel cannot do without, and nothing
 * else. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* What a kernel can run out of, and its unit. */
typedef enum {
    LIMIT_READ,     /* bytes of the problem's own input */
    LIMIT_FMA,      /* multiply-adds */
    LIMIT_NORMALS,  /* Gaussian entries made and used: a hash, four look-ups, four multiply-adds */
    LIMIT_LOOKUP,   /* look-ups in a register, each with an addition */
    LIMIT_LOAD,     /* floats loaded from the L1 cache, each with an addition */
    LIMIT_SCATTER,  /* additions to an indexed float in the L1 cache */
    LIMIT_MULTIPLY, /* 32-bit multiplies, each with an addition and a minimum */
    LIMIT_POPCOUNT, /* 32-bit words compared and counted */
    LIMIT_COMPARE,  /* 32-bit words tested for equality and counted */
    LIMIT_SHUFFLE,  /* bytes looked up in a register and added */
    LIMIT_BYTE_NORMALS, /* 8-bit Gaussian entries made and used */
    LIMIT_WORDS,        /* random words hashed, each with an addition */
    LIMIT_KEYS,         /* 64-bit keys of a stream */
    LIMIT_LINES,        /* floats added to an indexed vector in the L1 cache */
    LIMIT_ADDERS,       /* bits loaded from the L1 cache and added by carry-save adders */
    LIMIT_GATHER,       /* words loaded by index from the L1 cache */
    LIMIT_COUNT,
} limit;

const char *limit_name(limit limit);

/* The vectors that an ISA's kernels are measured against: its own, or for plain C the widest. */
size_t probe_vector_bytes(const char *isa);

/* Each thread runs any limit but LIMIT_READ on registers. Returns the units done by all. */
double probe_arithmetic(limit limit, size_t vector_bytes, int threads);

/* No one way of reading is the fastest at every size, so the limit is the best of these. */
enum { READ_PATTERNS = 4 };
/* Reads the bytes once, each thread its share. The result only keeps the reads alive. */
uint64_t probe_read(const void *data, size_t bytes, int pattern, int threads);
