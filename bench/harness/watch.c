#include "harness/watch.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

#include "harness/statistics.h"

enum { MAX_READINGS = 4096, TICK_MICROSECONDS = 5000 };

static pthread_t members[MAX_READINGS];
static reading readings[MAX_READINGS];
static atomic_size_t begun, finished;

static void add_reading(int signal_number) {
    (void)signal_number;
    reading taken = read_canary();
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
    double hertz = 0;
    for (size_t i = 0; i < count; i++) {
        paces[i] = readings[i].pace;
        hertz += readings[i].hertz / (double)count;
    }
    sort_doubles(paces, count);
    return (reading){paces[(size_t)(share_below * (double)count)], hertz};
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
    unblock_signals();
}

reading read_team(size_t threads) {
    begin_readings();
    size_t asked = 1;
    for (size_t i = 1; i < threads; i++)
        asked += pthread_kill(members[i], SIGURG) == 0;
    add_reading(0);
    while (finished < asked)
        sched_yield();
    return end_readings(0);
}

void begin_watch(void) {
    begin_readings();
    unblock_signals();
    add_reading(0);
    struct timeval tick = {.tv_usec = TICK_MICROSECONDS};
    setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

reading end_watch(void) {
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    add_reading(0);
    return end_readings(0.1);
}
