/* Google Benchmark, for C. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const char *name;
    int repetitions;
    int64_t iterations;         /* calls of `run` in one repetition */
    void (*enter)(void *state); /* untimed, before each repetition */
    void (*run)(void *state);
    void *state;
} shim_entry;

/* Times the entries by the wall clock, with their repetitions interleaved at random. Returns Google
 * Benchmark's JSON, which the caller frees. */
char *shim_time(const shim_entry *entries, size_t count);

#ifdef __cplusplus
}
#endif
