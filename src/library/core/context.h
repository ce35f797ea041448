/* Contexts, errors and threads, as the rest of the library sees them. */
#pragma once

#ifndef SIMSKETCH_INTERNAL
#error "programs use the library through simsketch.h alone"
#endif

#include <omp.h>

#include "base/failure.h"
#include "base/memory.h"
#include "core/locks.h"
#include "kernels.h"

enum { MAX_THREADS = 4096 };

/* For the work on text and sets. */
typedef struct {
    buffer normal, code_points, units, shingles;
    buffer offsets, elements; /* of ssk_text_sets */
    buffer slots;             /* of ssk_drop_repeats */
} text_scratch;

void ssk_discard_text_scratch(text_scratch *scratch);

struct ssk_context {
    const kernel_table *kernels;
    const char *isa;
    bool rounds; /* the precision is int8 */
    int threads, threads_used;
    _Atomic uint64_t workers[MAX_THREADS / 64]; /* a bit for each thread that has reported work */
    ssk_progress *progress;
    void *progress_user;
    text_scratch text;
    message message;
};

/* Copies a caller's options struct, which may come from an older or a newer header. */
ssk_status ssk_copy_options(ssk_context *context, const void *given, void *copy, size_t size);

static inline int whole_team(const ssk_context *context) {
    return ssk_has_lost_its_pool ? 1 : context->threads;
}

/* The team for a job of about `cycles` cycles. It is all threads or one, because a team of any
 * other size makes OpenMP drop the pool's threads and their pinning. Even a team of one costs
 * libgomp a system call at each barrier, so calls that can be short keep it out of the region. */
static inline int team_for(const ssk_context *context, double cycles) {
    return cycles < 3e4 ? 1 : whole_team(context);
}

/* The same for the main part of a call, which ssk_threads_used then tells of. */
static inline int main_team_for(ssk_context *context, double cycles) {
    for (int word = 0; context->progress && word * 64 < context->threads; word++)
        context->workers[word] = 0;
    return context->threads_used = team_for(context, cycles);
}

static inline size_t thread_number(void) {
    return (size_t)omp_get_thread_num();
}

/* For ssk_threads_that_worked. A caller's own team may have more threads than any of ours. */
static inline void count_as_worker(ssk_context *context) {
    if (context->progress)
        context->workers[thread_number() % MAX_THREADS / 64] |= UINT64_C(1) << thread_number() % 64;
}
