/* The CPU's features. Each is a fact of its own, and none implies another. */
#pragma once

#include <stdbool.h>

typedef enum {
    CPU_POPCNT,
    CPU_FMA,
    CPU_AVX2,
    CPU_AVXVNNI,
    CPU_AVX512,
    CPU_VPOPCNTDQ,
    CPU_VNNI,
    CPU_VBMI,
    CPU_AMX,
    CPU_DOTPROD,
    CPU_FEATURE_COUNT,
} cpu_feature;

typedef unsigned feature_set;
#define FEATURE(name) ((feature_set)1 << (name))

/* As users and meson.build spell it. */
const char *ssk_feature_name(cpu_feature feature);
/* The features that both the CPU and the operating system support. */
feature_set ssk_cpu_features(void);
