/* The Gaussian kernels' products by VNNI, which multiplies unsigned bytes by signed ones. */
#pragma once

#include "integers.h"

enum { ENTRY_BIAS = 128, VECTORS = 6, STRIPS = 4 };

#include "generic/byte_quads.h"

static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    return (int32s)_mm512_dpbusd_epi32((__m512i)sums, entries, inputs);
}
