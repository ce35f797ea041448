#include "base/rows.h"

#include <math.h>

size_t ssk_first_non_finite(const float *values, size_t count) {
    enum { BLOCK = 1024 };
    for (size_t start = 0; start < count; start += BLOCK) {
        /* One more in an all-ones exponent carries into the sign; this form vectorises. */
        uint32_t carries = 0;
        for (size_t i = start; i < min_size(start + BLOCK, count); i++)
            carries |= (load_u32(values + i) & 0x7f800000) + 0x00800000;
        if (carries >> 31) {
            while (isfinite(values[start]))
                start++;
            return start;
        }
    }
    return count;
}
