#include "core/meter.h"

#include <math.h>

#include "base/clock.h"

/* Threads that reported more often would fight over the counter. */
#define SECONDS_BETWEEN_REPORTS 5e-5

void ssk_set_progress(ssk_context *context, ssk_progress *progress, void *user) {
    context->progress = progress;
    context->progress_user = user;
}

void ssk_begin_meter(ssk_context *context, double total, meter *meter) {
    meter->context = context;
    meter->caller = pthread_self();
    meter->total = total;
    atomic_init(&meter->done, 0);
    atomic_init(&meter->stopped, false);
}

/* The thread's own rate tells how much work to gather for its next report. */
void ssk_report_work(work_log *log) {
    meter *meter = log->meter;
    ssk_context *context = meter->context;
    if (log->since == 0)
        count_as_worker(context);
    double done = (double)(atomic_fetch_add(&meter->done, log->work) + log->work);
    double growth = fmin(SECONDS_BETWEEN_REPORTS / (seconds_now() - log->since), 4);
    log->enough = (size_t)((double)log->work * growth);
    log->work = 0;
    if (pthread_equal(pthread_self(), meter->caller) && !is_stopped(meter) &&
        !context->progress(context->progress_user, fmin(done / meter->total, 1)))
        atomic_store(&meter->stopped, true);
    log->since = seconds_now();
}

static ssk_status stop_if(ssk_context *context, bool stopped) {
    return stopped ? FAIL(context, SSK_STOPPED, "stopped by the progress callback") : SSK_OK;
}

ssk_status ssk_end_meter(const meter *meter) {
    return stop_if(meter->context, is_stopped(meter));
}

ssk_status ssk_checkpoint(ssk_context *context, double done) {
    return stop_if(context, context->progress && !context->progress(context->progress_user, done));
}
