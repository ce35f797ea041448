#include "cpu.h"

#include "base/platform.h"

/* Where CPUID tells of a feature. */
typedef struct {
    unsigned leaf, subleaf;
    enum { EAX, EBX, ECX, EDX } output;
    unsigned bits;
    unsigned registers; /* that the operating system must save, as bits of XCR0 */
} cpuid_bits;

enum { YMM = 0x06, ZMM = 0xe6, TILES = 0x60000 };

static const struct {
    const char *name;
    cpuid_bits x86;
} features[CPU_FEATURE_COUNT] = {
    [CPU_POPCNT] = {"popcnt", {1, 0, ECX, 1 << 23, 0}},
    [CPU_FMA] = {"fma", {1, 0, ECX, 1 << 12 | 3 << 28, YMM}},          /* with AVX and F16C */
    [CPU_AVX2] = {"avx2", {7, 0, EBX, 1 << 5 | 1 << 3 | 1 << 8, YMM}}, /* with BMI and BMI2 */
    [CPU_AVXVNNI] = {"avxvnni", {7, 1, EAX, 1 << 4, YMM}},
    [CPU_AVX512] = {"avx512", {7, 0, EBX, 3u << 16 | 3u << 30, ZMM}}, /* F, DQ, BW and VL */
    [CPU_VPOPCNTDQ] = {"vpopcntdq", {7, 0, ECX, 1 << 14, ZMM}},
    [CPU_VNNI] = {"vnni", {7, 0, ECX, 1 << 11, ZMM}},
    [CPU_VBMI] = {"vbmi", {7, 0, ECX, 1 << 1, ZMM}},
    [CPU_AMX] = {"amx", {7, 0, EDX, 3 << 24, TILES}}, /* TILE and INT8 */
    [CPU_DOTPROD] = {.name = "dotprod"},
};

const char *ssk_feature_name(cpu_feature feature) {
    return features[feature].name;
}

#ifdef __x86_64__
#include <cpuid.h>

static unsigned ask_cpuid(unsigned leaf, unsigned subleaf, unsigned output) {
    unsigned outputs[4] = {0};
    __get_cpuid_count(leaf, subleaf, outputs + EAX, outputs + EBX, outputs + ECX, outputs + EDX);
    return outputs[output];
}

/* The instruction is legal only with OSXSAVE. */
static unsigned saved_registers(void) {
    unsigned low = 0, high;
    if (ask_cpuid(1, 0, ECX) & bit_OSXSAVE)
        __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

feature_set ssk_cpu_features(void) {
    feature_set found = 0;
    unsigned saved = saved_registers();
    for (cpu_feature feature = 0; feature < CPU_FEATURE_COUNT; feature++) {
        cpuid_bits wanted = features[feature].x86;
        if (wanted.bits && (saved & wanted.registers) == wanted.registers &&
            (ask_cpuid(wanted.leaf, wanted.subleaf, wanted.output) & wanted.bits) == wanted.bits)
            found |= FEATURE(feature);
    }
    return found;
}
#else
/* NEON and FMA are part of every AArch64 CPU. */
feature_set ssk_cpu_features(void) {
    return ssk_has_dotprod() ? FEATURE(CPU_DOTPROD) : 0;
}
#endif
