#include "harness/canary.h"

#include <math.h>
#include <stdint.h>

#include "base/clock.h"

enum { UNROLL = 8, SUMS = 8, ADDING_STEPS = 1500, CHAIN_STEPS = 600, CALIBRATIONS = 20 };

/* The compiler must compute the value, and may assume nothing about it. */
#define KEEP(value) __asm__ volatile("" : "+r"(value))

static double seconds_of_free_addition(void) {
    uint64_t a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0, term = 3;
    KEEP(term);
    double start = seconds_now();
    for (int step = 0; step < ADDING_STEPS; step++) {
#pragma GCC unroll 8
        for (int i = 0; i < UNROLL; i++) {
            a += term, b += term, c += term, d += term, e += term, f += term, g += term, h += term;
            __asm__ volatile(""
                             : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f), "+r"(g),
                               "+r"(h));
        }
    }
    return (seconds_now() - start) / (ADDING_STEPS * UNROLL * SUMS);
}

static inline __attribute__((always_inline)) double seconds_of_link(int multiplies) {
    uint64_t value = 3, operand = 0x9e3779b97f4a7c15;
    KEEP(operand);
    double start = seconds_now();
    for (int step = 0; step < CHAIN_STEPS; step++) {
#pragma GCC unroll 8
        for (int i = 0; i < UNROLL; i++) {
            value = multiplies ? value * operand : value ^ operand;
            KEEP(value);
        }
    }
    return (seconds_now() - start) / (CHAIN_STEPS * UNROLL);
}

/* From 2 to 5, by the core's design. An exclusive or takes one on them all. */
static double cycles_of_multiply(void) {
    double multiply = INFINITY, cycle = INFINITY;
    for (int i = 0; i < CALIBRATIONS; i++) {
        multiply = fmin(multiply, seconds_of_link(1));
        cycle = fmin(cycle, seconds_of_link(0));
    }
    return fmax(round(multiply / cycle), 1);
}

reading read_canary(void) {
    static double latency;
    if (latency == 0)
        latency = cycles_of_multiply();
    /* An interrupt in a single chain would make a busy core look quiet. */
    double link = seconds_of_link(1), addition = seconds_of_free_addition();
    double cycle = fmin(link, seconds_of_link(1)) / latency;
    /* A coarse clock may not have moved. */
    return addition > 0 && cycle > 0 ? (reading){cycle / addition, 1 / cycle, 0}
                                     : (reading){0, NAN, 0};
}
