/* Picks, once, the best build of each ISA that this CPU can run. */
#include <pthread.h>

#include "cpu.h"
#include "kernels.h"

enum { SCALAR, AUTOVEC, AVX2, AVX512, NEON, AUTOVEC_AVX2 = LISTED_ISAS, ISA_COUNT };
static const char *const isa_names[ISA_COUNT] = {"scalar", "autovec", "avx2",
                                                 "avx512", "neon",    "autovec-avx2"};

typedef void installer(kernel_table *table);
installer ssk_scalar_install_all, ssk_scalar_popcnt_install_all, ssk_scalar_fma_install_all,
    ssk_autovec_install_all, ssk_autovec_avx2_install_all, ssk_autovec_avx512_install_all,
    ssk_autovec_vpopcnt_install_all, ssk_autovec_popcnt_install_all, ssk_avx2_install_all,
    ssk_avx512_install_all, ssk_avx512_vpopcnt_install_all, ssk_neon_install_all;

/* Within an ISA, the last row that the CPU supports wins. */
static const struct {
    unsigned isa, needs;
    const char *description;
    installer *plain_c, *intrinsics;
} builds[] = {
    {SCALAR, 0, "plain C", ssk_scalar_install_all, NULL},
    {AUTOVEC, 0, "compiler, baseline vectors", ssk_autovec_install_all, NULL},
#if defined(__x86_64__)
    {SCALAR, CPU_POPCNT, "plain C with POPCNT", ssk_scalar_popcnt_install_all, NULL},
    {SCALAR, CPU_FMA, "plain C with POPCNT and FMA", ssk_scalar_fma_install_all, NULL},
    {AUTOVEC, CPU_POPCNT, "compiler, SSE2 with POPCNT", ssk_autovec_popcnt_install_all, NULL},
    {AUTOVEC, CPU_FMA, "plain C with POPCNT and FMA", ssk_scalar_fma_install_all, NULL},
    {AUTOVEC, CPU_AVX2, "compiler, AVX2", ssk_autovec_avx2_install_all, NULL},
    {AUTOVEC, CPU_AVX512, "compiler, AVX-512", ssk_autovec_avx512_install_all, NULL},
    {AUTOVEC, CPU_VPOPCNTDQ, "compiler, AVX-512 with VPOPCNTDQ", ssk_autovec_vpopcnt_install_all,
     NULL},
    {AUTOVEC_AVX2, CPU_AVX2, "compiler, AVX2", ssk_autovec_avx2_install_all, NULL},
    {AVX2, CPU_AVX2, "AVX2 with FMA", ssk_autovec_avx2_install_all, ssk_avx2_install_all},
    {AVX512, CPU_AVX512, "AVX-512 without VPOPCNTDQ: bits are counted by table lookup",
     ssk_autovec_avx512_install_all, ssk_avx512_install_all},
    {AVX512, CPU_VPOPCNTDQ, "AVX-512 with VPOPCNTDQ", ssk_autovec_vpopcnt_install_all,
     ssk_avx512_vpopcnt_install_all},
#elif defined(__aarch64__)
    {NEON, 0, "NEON", ssk_autovec_install_all, ssk_neon_install_all},
#endif
};

static kernel_table tables[ISA_COUNT];

static void fill_tables(void) {
    unsigned features = ssk_cpu_features();
    for (size_t i = 0; i < sizeof builds / sizeof *builds; i++) {
        if ((features & builds[i].needs) != builds[i].needs)
            continue;
        kernel_table *table = &tables[builds[i].isa];
        table->description = builds[i].description;
        builds[i].plain_c(table);
        if (builds[i].intrinsics)
            builds[i].intrinsics(table);
    }
}

const char *ssk_kernel_isa(size_t index) {
    return index < ISA_COUNT ? isa_names[index] : NULL;
}

const kernel_table *ssk_kernel_table(size_t index) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return index < ISA_COUNT && tables[index].description ? &tables[index] : NULL;
}
