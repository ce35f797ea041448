/* Where a call's stack and scratch memory happen to lie can slow it by half, through addresses that
 * the CPU takes for each other. Left alone, such luck lasts for a whole run. */
#pragma once

#include <stdint.h>

/* Calls `work` with the stack and the heap shifted by amounts that follow from `seed`. */
void in_shuffled_layout(uint64_t seed, void (*work)(void *), void *state);
