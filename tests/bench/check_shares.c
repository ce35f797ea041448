/* Every default cell at dim 1e7 must be able to keep 64 threads busy, on a machine of any size.
 *
 * The library's reports of work come here, where each thread waits for the others to catch up. So
 * they all advance at one pace, as on 64 cores, and the work is shared out as it would be there. */
#include <math.h>
#include <pthread.h>

#include "core/meter.h"
#include "families/common/workload.h"

enum { THREADS = 64, STEPS = 10 };

#define MOST_OF_AN_EVEN_SHARE 1.3
/* A thread that has no work left never reports, so the others go on once nothing else happens. */
#define STALL_S 0.2

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t raised = PTHREAD_COND_INITIALIZER;
static size_t work_of[THREADS], all_work, step, waiting;
static double last_report;

static void take_step(void) {
    step++;
    waiting = 0;
    last_report = seconds_on(CLOCK_REALTIME);
    pthread_cond_broadcast(&raised);
}

static void await_step(void) {
    size_t now = step;
    waiting++;
    while (step == now) {
        double end = last_report + STALL_S;
        if (waiting == THREADS || seconds_on(CLOCK_REALTIME) >= end)
            take_step();
        else
            pthread_cond_timedwait(&raised, &lock,
                                   &(struct timespec){(time_t)end, (long)(1e9 * fmod(end, 1))});
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker's --wrap chooses the name
void __wrap_ssk_report_work(work_log *log);

void __wrap_ssk_report_work(work_log *log) {
    double even = log->meter->total / (double)THREADS;
    pthread_mutex_lock(&lock);
    double own = (double)(work_of[thread_number()] += log->work);
    all_work += log->work;
    log->work = 0;
    last_report = seconds_on(CLOCK_REALTIME);
    while (own > even * (double)step / (double)STEPS)
        await_step();
    pthread_mutex_unlock(&lock);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*)

static bool goes_on(void *user, double done) {
    (void)user, (void)done;
    return true;
}

static bool is_shared_evenly(const workload *kernel, size_t number) {
    require(ssk_set_threads(context, 0));
    problem problem = begin_problem(kernel, (shape){10000000, 128, 1, .top = USUAL_TOP}, NULL);
    size_t most = all_work = step = waiting = 0, working = 0;
    for (size_t i = 0; i < THREADS; i++)
        work_of[i] = 0;
    require(ssk_set_threads(context, THREADS));
    ssk_set_progress(context, goes_on, NULL);
    require(kernel->run(&problem));
    ssk_set_progress(context, NULL, NULL);
    for (size_t i = 0; i < THREADS; i++) {
        most = max_size(most, work_of[i]);
        working += work_of[i] > 0;
    }
    /* A call that reports no work splits it evenly in advance, and counts its own threads. */
    double excess = all_work ? (double)(most * THREADS) / (double)all_work : 1;
    working = all_work ? working : ssk_threads_that_worked(context);
    bool is_even = excess <= MOST_OF_AN_EVEN_SHARE &&
                   (double)working * MOST_OF_AN_EVEN_SHARE >= (double)THREADS;
    printf("%s %zu - %s: %zu threads work, and the busiest has %.2f of an even share\n",
           is_even ? "ok" : "not ok", number, kernel->name, working, excess);
    end_problem(&problem);
    return is_even;
}

int main(void) {
    size_t count = 0;
    bool passed = true;
    context = ssk_context_create();
    test_own_build();
    for (size_t i = 0; kernel_at(i); i++)
        if (kernel_at(i)->role == AT_EVERY_DIM)
            passed &= is_shared_evenly(kernel_at(i), ++count);
    printf("1..%zu\n", count);
    ssk_context_free(context);
    return !passed;
}
