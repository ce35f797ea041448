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
    /* These count products of rounded inputs. */
    LIMIT_PRODUCTS,     /* by multiplying and widening */
    LIMIT_DOTS,         /* by VNNI or dotprod */
    LIMIT_TILES,        /* by AMX */
    LIMIT_PICKS,        /* with ±1 entries, by shuffles of bytes */
    LIMIT_PERMUTES,     /* the same by VBMI and VNNI */
    LIMIT_INT8_NORMALS, /* each with the making of its Gaussian entry */
    LIMIT_INT8_BYTES,   /* the same for the 8-bit Gaussian */
    LIMIT_INT8_SIGNS,   /* and for ±1 */
    LIMIT_COUNT,
} limit;

const char *limit_name(limit limit);

/* The limit on the same work for a variant of the kernels that has better instructions for it. */
limit limit_under(limit general, const char *variant);

/* The vectors that an ISA's kernels are measured against: its own, or for plain C the widest. */
size_t probe_vector_bytes(const char *isa);

/* Each thread runs any limit but LIMIT_READ on registers. Returns the units done by all. */
double probe_arithmetic(limit limit, size_t vector_bytes, int threads);

/* No one way of reading is the fastest at every size, so the limit is the best of these. */
enum { READ_PATTERNS = 4 };
/* Reads the bytes once, each thread its share. The result only keeps the reads alive. */
uint64_t probe_read(const void *data, size_t bytes, int pattern, int threads);
