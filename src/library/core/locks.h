/* The library's process-wide state, and keeping it sound across a fork. */
#pragma once

/* Called once a context exists. */
void ssk_prepare_for_forks(void);

/* FFTW's planner is not thread-safe, and OpenBLAS keeps one thread count for all its callers. */
void ssk_lock_libraries(void);
void ssk_unlock_libraries(void);
