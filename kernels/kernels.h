/* The table of kernels, with one member for each family. A family's contract is in families/.
 *
 * Every variant of a kernel gives the same bytes as the one in scalar/. A kernel has no threads,
 * allocation or I/O, and its buffers need no alignment unless its contract says so. */
#pragma once

#include "base/isas.h"
#include "families.h"

/* The least search that repays bit-slicing its codes. With 0 queries, none does. */
typedef struct {
    size_t queries, bytes;
} slicing_limits;

typedef struct {
    const char *description;
    /* These tell which of two ways is the faster. */
    size_t vector_bytes; /* 0 without vectors */
    slicing_limits least_sliced;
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
