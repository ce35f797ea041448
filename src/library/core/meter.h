/* The progress of one call, as its threads report it. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "core/context.h"

typedef struct {
    ssk_context *context;
    pthread_t caller;
    double total; /* work, in any unit */
    atomic_size_t done;
    atomic_bool stopped;
} meter;

/* One thread's work that the meter has not heard of yet. Start it as {.meter = meter}. */
typedef struct {
    meter *meter;
    size_t work, enough;
    double since;
} work_log;

void ssk_begin_meter(ssk_context *context, double total, meter *meter);
void ssk_report_work(work_log *log);
/* SSK_STOPPED if the callback said so. */
ssk_status ssk_end_meter(const meter *meter);

/* For work on the calling thread alone: reports the share that is done. */
ssk_status ssk_checkpoint(ssk_context *context, double done);

/* Without a lock, which a fork could leave taken. */
static inline void lower_to(atomic_size_t *least, size_t value) {
    for (size_t seen = *least; value < seen && !atomic_compare_exchange_weak(least, &seen, value);)
        continue;
}

/* Once this is true, the remaining work is skipped. */
static inline bool is_stopped(const meter *meter) {
    return atomic_load_explicit(&meter->stopped, memory_order_relaxed);
}

static inline void log_work(work_log *log, size_t work) {
    if (log->meter->context->progress && (log->work += work) > log->enough)
        ssk_report_work(log);
}
