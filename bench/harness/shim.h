/* Google Benchmark, for C. No BENCHMARK_ variable of the environment reaches it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int repetitions;
    int64_t iterations; /* calls of `run` in one repetition */
    void (*run)(void *state);
    void (*pause)(void *state); /* untimed, before and after each repetition */
    void *state;
} shim_job;

typedef struct {
    double seconds, cpu_seconds;
} shim_result;

/* Times each repetition by the wall clock. Returns how many it timed. */
size_t shim_time(const shim_job *job, shim_result *results);
/* Google Benchmark's JSON report, without runs. The caller frees it. */
char *shim_blank_report(void);

#ifdef __cplusplus
}
#endif
