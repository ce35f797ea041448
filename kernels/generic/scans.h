/* Steps that the scans of several families share. */
#pragma once

#include "variant.h"

/* One core reads memory half as fast again in four streams that lie far apart as in one. So a long
 * scan takes its quarters side by side. */
enum { STREAMS = 4, LEAST_STREAM_BYTES = 8192, STREAM_UNIT = 16 };

/* The codes of each stream. A few are left over, and all of a short scan. */
static inline size_t stream_codes(size_t count, size_t bytes) {
    size_t each = count / STREAMS / STREAM_UNIT * STREAM_UNIT;
    return each * bytes >= LEAST_STREAM_BYTES ? each : 0;
}

/* Which codes such a scan takes once it has done so many, `step` at a time. */
ALWAYS_INLINE size_t next_streamed(size_t done, size_t step, size_t each) {
    return done < STREAMS * each ? done / step % STREAMS * each + done / step / STREAMS * step
                                 : done;
}

/* Finishes a vector scan one code at a time, from code `first` on. */
ALWAYS_INLINE uint32_t scan_singly(uint64_t (*distance)(const uint8_t *, const uint8_t *, size_t),
                                   const uint8_t *query, const uint8_t *codes, size_t first,
                                   size_t count, size_t bytes, uint32_t *distances,
                                   uint32_t least) {
    /* Short codes take longer to count than to read, and a compiler may put several in a vector. */
    size_t each = first || bytes < 256 ? 0 : stream_codes(count, bytes);
    for (size_t done = first; done < count; done++) {
        size_t i = each ? next_streamed(done, 1, each) : done;
        distances[i] = (uint32_t)distance(query, codes + i * bytes, bytes);
        least = distances[i] < least ? distances[i] : least;
    }
    return least;
}

/* Left alone, the compiler keeps the address of every code of a group, and runs out of registers.
 */
static inline const uint8_t *next_code(const uint8_t *code, size_t bytes) {
    code += bytes;
    __asm__("" : "+r"(code));
    return code;
}
