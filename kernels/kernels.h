/* The table of kernels, with one member for each family. A family's contract is in families/.
 *
 * Every variant of a kernel gives the same bytes as the one in scalar/. A kernel has no threads,
 * allocation or I/O, and its buffers need no alignment unless its contract says so. */
#pragma once

#include "base/isas.h"
#include "cpu.h"
#include "families.h"

/* What tells a search which of two paths is the faster. */
typedef struct {
    size_t vector_bytes;                 /* 0 without vectors */
    size_t sliced_queries, sliced_bytes; /* the least that repay bit-slicing the codes */
} search_tuning;

enum {
#define FAMILY(name) FAMILY_##name,
    FAMILIES
#undef FAMILY
        FAMILY_COUNT
};

typedef struct {
    char description[96];
    search_tuning tuning;
    const char *variant_of[FAMILY_COUNT]; /* the last variant that filled a slot of each family */
#define FAMILY(name) name##_kernels name;
    FAMILIES
#undef FAMILY
} kernel_table;

typedef struct {
    const char *name;
    size_t offset, bytes; /* of its slots in the table */
} kernel_family;

extern const kernel_family ssk_families[FAMILY_COUNT];

/* NULL if this CPU or OS cannot run the ISA. */
const kernel_table *ssk_kernel_table(isa_index isa);
/* What this CPU would get without some features. Its description is empty if it could not run the
 * ISA. */
kernel_table ssk_kernels_without(isa_index isa, feature_set features);
/* The features that the ISA needs or gains from. */
feature_set ssk_features_of(isa_index isa);

typedef void kernel_installer(kernel_table *table);
/* If set before the first table is made, it has the last word on every ISA but `scalar`. */
extern kernel_installer *ssk_overlay;

enum { PREFETCH_BYTES = 4096 }; /* how far ahead of its input a kernel fetches */

static inline void prefetch_address(uintptr_t address) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past a buffer's end
    __builtin_prefetch((const void *)address);
}
