/* The library's process-wide state, and keeping it sound across a fork. */
#pragma once

#include <stdbool.h>

/* Called once a context exists. */
void ssk_prepare_for_forks(void);

/* FFTW's planner is not thread-safe, and OpenBLAS keeps one thread count for all its callers. */
void ssk_lock_libraries(void);
void ssk_unlock_libraries(void);
/* In a forked child whose OpenMP runtime would wait for its parent's threads. */
extern bool ssk_has_lost_its_pool;
