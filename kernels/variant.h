/* A variant is one folder of kernels built with one set of flags. The build names it in VARIANT,
 * which keeps the symbols of several builds of a source apart. */
#pragma once

#include "kernels.h"

#define INSTALLER_NAME(variant, family) ssk_##variant##_install_##family
#define INSTALLER_OF(variant, family) INSTALLER_NAME(variant, family)
#define INSTALL(family) INSTALLER_OF(VARIANT, family)

/* Each source file overwrites the slots of its family that it has kernels for. */
#define FAMILY(name) void INSTALL(name)(name##_kernels * kernels);
FAMILIES
#undef FAMILY

/* For loops over a register tile: arrays stay in registers only if these are fully unrolled. */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#define INDEPENDENT _Pragma("GCC ivdep") _Pragma("GCC unroll 1")
#endif

/* Keeps a tile's sums in their order and in their registers. It costs no instruction. */
#ifndef KEEP_IN_REGISTER
#ifdef __aarch64__
#define KEEP_IN_REGISTER(vector) __asm__("" : "+w"(vector))
#else
#define KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#endif
#endif

/* Hardware prefetchers stop at each 4 KB page; this one runs ahead into the next. */
static inline void prefetch_ahead(const void *position) {
    prefetch_address((uintptr_t)position + PREFETCH_BYTES);
}

/* Several streams share the requests that a core can have under way. A Zen 5 is faster when they
 * ask further ahead. Only AVX-512 does so, because that is untimed on the CPUs that stop at AVX2.
 */
#ifdef __AVX512F__
enum { STREAM_PREFETCH_BYTES = PREFETCH_BYTES / 2 };
#else
enum { STREAM_PREFETCH_BYTES = PREFETCH_BYTES / 8 };
#endif

static inline void prefetch_at(const void *position, size_t ahead) {
    prefetch_address((uintptr_t)position + ahead);
}

static inline void prefetch_in_stream(const void *position) {
    prefetch_at(position, STREAM_PREFETCH_BYTES);
}

/* Fetches ahead for values that fill a whole number of cache lines. */
ALWAYS_INLINE void prefetch_values(typed_values x, size_t first, size_t count) {
    UNROLLED for (size_t line = 0; line < count * value_types[x.type].bytes; line += 64)
        prefetch_ahead(values_from(x, first).start + line);
}
