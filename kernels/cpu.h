#pragma once

/* Each one implies those before it. */
typedef enum {
    CPU_POPCNT = 1 << 0,
    CPU_FMA = 1 << 1,
    CPU_AVX2 = 1 << 2,
    CPU_AVX512 = 1 << 3, /* F, BW, DQ and VL */
    CPU_VPOPCNTDQ = 1 << 4,
} cpu_feature;

/* The features that both the CPU and the operating system support. */
unsigned ssk_cpu_features(void);
