/* Contexts, errors and threads, as the rest of the library sees them. */
#pragma once

#include <omp.h>

#include "kernels.h"
#include "simsketch.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { MAX_THREADS = 4096 };

struct ssk_context {
    const kernel_table *kernels;
    const char *isa;
    int threads, threads_used;
    ssk_progress *progress;
    void *progress_user;
    char message[1024];
};

__attribute__((format(printf, 2, 3))) void ssk_set_message(ssk_context *context, const char *format,
                                                           ...);
/* Puts text before the current message, to say where the failure happened. */
__attribute__((format(printf, 2, 3))) void ssk_prefix_message(ssk_context *context,
                                                              const char *format, ...);

/* Sets the message and gives the status. */
#define FAIL(context, status, ...) (ssk_set_message(context, __VA_ARGS__), (ssk_status)(status))

/* Returns from the calling function if `call` fails. */
#define TRY(call)                  \
    do {                           \
        ssk_status tried = (call); \
        if (tried)                 \
            return tried;          \
    } while (0)

static inline ssk_status out_of_memory(ssk_context *context) {
    return FAIL(context, SSK_OUT_OF_MEMORY, "out of memory");
}

/* Copies a caller's options struct, which may come from an older or a newer header. */
ssk_status ssk_copy_options(ssk_context *context, const void *given, void *copy, size_t size);

/* The team for a job of about `cycles` cycles. It is all threads or one, because a team of any
 * other size makes OpenMP drop the pool's threads and their pinning. */
static inline int team_for(const ssk_context *context, double cycles) {
    return cycles < 3e4 ? 1 : context->threads;
}

/* The same for the main part of a call, which ssk_threads_used then tells of. */
static inline int main_team_for(ssk_context *context, double cycles) {
    return context->threads_used = team_for(context, cycles);
}

static inline size_t thread_number(void) {
    return (size_t)omp_get_thread_num();
}

/* Where share `index` begins when `count` items are split into `shares`. */
static inline size_t share_start(size_t count, size_t shares, size_t index) {
    return count / shares * index + min_size(index, count % shares);
}
