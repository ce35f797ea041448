/* Fills, once, the table of each ISA that this CPU can run. */
#include <pthread.h>

#include "cpu.h"
#include "kernels.h"

typedef void installer(kernel_table *table);
installer ssk_scalar_install_all, ssk_scalar_popcnt_install_all, ssk_scalar_fma_install_all,
    ssk_autovec_install_all, ssk_autovec_avx2_install_all, ssk_autovec_avx512_install_all,
    ssk_autovec_vpopcnt_install_all, ssk_autovec_popcnt_install_all, ssk_avx2_install_all,
    ssk_avx512_install_all, ssk_avx512_vpopcnt_install_all, ssk_neon_install_all;

/* Each row that the CPU supports overwrites some or all of what the rows before it installed. The
 * tunings that a Zen 5 gets were measured there; the others follow from counts of operations. */
// clang-format off
static const struct {
    isa_index isa;
    unsigned needs;
    const char *description;
    installer *plain_c, *intrinsics;
    search_tuning tuning;
} layers[] = {
    {ISA_SCALAR, 0, "plain C",
     ssk_scalar_install_all, NULL, {0, 8, 1}},
    {ISA_AUTOVEC, 0, "compiler, baseline vectors",
     ssk_autovec_install_all, NULL, {16, 8, 1}},
#if defined(__x86_64__)
    {ISA_SCALAR, CPU_POPCNT, "plain C with POPCNT",
     ssk_scalar_popcnt_install_all, NULL, {0, 64, 129}},
    {ISA_SCALAR, CPU_FMA, "plain C with POPCNT and FMA",
     ssk_scalar_fma_install_all, NULL, {0, 64, 129}},
    {ISA_AUTOVEC, CPU_POPCNT, "compiler, SSE2 with POPCNT",
     ssk_autovec_popcnt_install_all, NULL, {16, 32, 1}},
    {ISA_AUTOVEC, CPU_FMA, "plain C with POPCNT and FMA",
     ssk_scalar_fma_install_all, NULL, {0, 64, 129}},
    {ISA_AUTOVEC, CPU_AVX2, "compiler, AVX2",
     ssk_autovec_avx2_install_all, NULL, {32, 16, 1}},
    {ISA_AUTOVEC, CPU_AVX512, "compiler, AVX-512",
     ssk_autovec_avx512_install_all, NULL, {64, 16, 1}},
    {ISA_AUTOVEC, CPU_VPOPCNTDQ, "compiler, AVX-512 with VPOPCNTDQ",
     ssk_autovec_vpopcnt_install_all, NULL, {64, 64, 64}},
    {ISA_AUTOVEC_AVX2, CPU_AVX2, "compiler, AVX2",
     ssk_autovec_avx2_install_all, NULL, {32, 16, 1}},
    {ISA_AVX2, CPU_AVX2, "AVX2 with FMA",
     ssk_autovec_avx2_install_all, ssk_avx2_install_all, {32, 5, 1}},
    {ISA_AVX512, CPU_AVX512, "AVX-512 without VPOPCNTDQ: bits are counted by table lookup",
     ssk_autovec_avx512_install_all, ssk_avx512_install_all, {64, 8, 1}},
    {ISA_AVX512, CPU_VPOPCNTDQ, "AVX-512 with VPOPCNTDQ",
     ssk_autovec_vpopcnt_install_all, ssk_avx512_vpopcnt_install_all, {64, 8, 1}},
#elif defined(__aarch64__)
    {ISA_NEON, 0, "NEON",
     ssk_autovec_install_all, ssk_neon_install_all, {16, 12, 1}},
#endif
};
// clang-format on

kernel_table ssk_kernels_for(isa_index isa, unsigned features) {
    kernel_table table = {0};
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        if (layers[i].isa != isa || (features & layers[i].needs) != layers[i].needs)
            continue;
        table.description = layers[i].description;
        table.tuning = layers[i].tuning;
        layers[i].plain_c(&table);
        if (layers[i].intrinsics)
            layers[i].intrinsics(&table);
    }
    return table;
}

static kernel_table tables[ISA_COUNT];

static void fill_tables(void) {
    unsigned features = ssk_cpu_features();
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        tables[isa] = ssk_kernels_for(isa, features);
}

const kernel_table *ssk_kernel_table(isa_index isa) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return isa < ISA_COUNT && tables[isa].description ? &tables[isa] : NULL;
}
