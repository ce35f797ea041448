/* The table of kernels, with one member for each family. A family's contract is in families/.
 *
 * Every variant of a kernel gives the same bytes as the one in scalar/. A kernel has no threads,
 * allocation or I/O, and its buffers need no alignment unless its contract says so. */
#pragma once

#include "base/isas.h"
#include "families.h"

/* What tells a search which of two paths is the faster. */
typedef struct {
    size_t vector_bytes;                 /* 0 without vectors */
    size_t sliced_queries, sliced_bytes; /* the least that repay bit-slicing the codes */
} search_tuning;

typedef struct {
    const char *description;
    search_tuning tuning;
#define FAMILY(name) name##_kernels name;
    FAMILIES
#undef FAMILY
} kernel_table;

/* NULL if this CPU or OS cannot run the ISA. */
const kernel_table *ssk_kernel_table(isa_index isa);
/* What a CPU with these features of cpu.h gets. It has no description if it cannot run the ISA. */
kernel_table ssk_kernels_for(isa_index isa, unsigned features);

enum { PREFETCH_BYTES = 4096 }; /* how far ahead of its input a kernel fetches */

static inline void prefetch_address(uintptr_t address) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past a buffer's end
    __builtin_prefetch((const void *)address);
}
