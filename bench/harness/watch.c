#include "harness/watch.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

#include "base/clock.h"
#include "base/platform.h"
#include "harness/statistics.h"

enum { MAX_READINGS = 4096, TICK_MICROSECONDS = 5000 };

#define TIME_SLICE_S 0.01

typedef struct {
    double at;
    thread_usage usage;
} moment;

static _Thread_local moment last_reading;
static moment start_of_watch;
static pthread_t members[MAX_READINGS];
static reading readings[MAX_READINGS];
static atomic_size_t begun, finished;

/* The share of the time since `last` in which the calling thread could not run. A thread that also
 * slept by choice is charged at most a time slice for each pre-emption. */
static double lost_since(moment *last) {
    moment then = *last, now = *last = (moment){seconds_now(), ssk_thread_usage()};
    double seconds = now.at - then.at, lost = seconds - (now.usage.seconds - then.usage.seconds);
    if (now.usage.sleeps > then.usage.sleeps)
        lost = fmin(lost, TIME_SLICE_S * (double)(now.usage.preemptions - then.usage.preemptions));
    return then.at > 0 && lost > 0 ? fmin(lost / seconds, 1) : 0;
}

/* qemu 7 gives an x86 signal handler a misaligned stack. */
#ifdef __x86_64__
#define SIGNAL_HANDLER __attribute__((force_align_arg_pointer))
#else
#define SIGNAL_HANDLER
#endif

/* A timer's signal can reach any thread, and so tells nothing of one thread's time. */
SIGNAL_HANDLER static void add_reading(int signal_number) {
    reading taken = read_canary();
    if (signal_number == SIGURG)
        taken.lost = lost_since(&last_reading);
    readings[atomic_fetch_add(&begun, 1) % MAX_READINGS] = taken;
    atomic_fetch_add(&finished, 1);
}

static void begin_readings(void) {
    static bool ready;
    if (!ready) {
        read_canary();
        struct sigaction action = {.sa_handler = add_reading, .sa_flags = SA_RESTART};
        ready = sigaction(SIGURG, &action, NULL) == 0 && sigaction(SIGALRM, &action, NULL) == 0;
    }
    begun = finished = 0;
}

static reading end_readings(double share_below) {
    static double paces[MAX_READINGS];
    size_t count = finished < MAX_READINGS ? finished : MAX_READINGS;
    double hertz = 0, lost = 0;
    for (size_t i = 0; i < count; i++) {
        paces[i] = readings[i].pace;
        hertz += readings[i].hertz / (double)count;
        lost = fmax(lost, readings[i].lost);
    }
    sort_doubles(paces, count);
    return (reading){paces[(size_t)(share_below * (double)count)], hertz, lost};
}

/* A blocked signal is inherited from whoever started the program. */
static void unblock_signals(void) {
    sigset_t ours;
    sigemptyset(&ours);
    sigaddset(&ours, SIGURG);
    sigaddset(&ours, SIGALRM);
    pthread_sigmask(SIG_UNBLOCK, &ours, NULL);
}

void join_watch(size_t number) {
    members[number] = pthread_self();
    lost_since(&last_reading);
    unblock_signals();
}

reading read_team(size_t threads) {
    begin_readings();
    size_t asked = 1;
    for (size_t i = 1; i < threads; i++)
        asked += pthread_kill(members[i], SIGURG) == 0;
    add_reading(SIGURG);
    while (finished < asked)
        sched_yield();
    return end_readings(0);
}

void begin_watch(void) {
    begin_readings();
    unblock_signals();
    add_reading(SIGALRM);
    lost_since(&start_of_watch);
    struct timeval tick = {.tv_usec = TICK_MICROSECONDS};
    setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

reading end_watch(void) {
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    add_reading(SIGALRM);
    reading during = end_readings(0.1);
    during.lost = lost_since(&start_of_watch);
    return during;
}
