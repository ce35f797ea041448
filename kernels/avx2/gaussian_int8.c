#include "integers.h"

#ifdef __AVXVNNI__
/* VNNI multiplies unsigned bytes by signed ones. 12 sums, 2 quads and an input fill 15 registers.
 */
enum { ENTRY_BIAS = 128, VECTORS = 6, STRIPS = 2 };

#include "generic/byte_quads.h"

static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    return (int32s)_mm256_dpbusd_avx_epi32((__m256i)sums, entries, inputs);
}
#else
enum { VECTORS = 4, STRIPS = 2 };

static inline int32s multiply_pairs(int16s a, int16s b) {
    return (int32s)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

static inline int16s widen_bytes(byte_vector bytes, bool high) {
    return (int16s)_mm256_cvtepi8_epi16(high ? _mm256_extracti128_si256(bytes, 1)
                                             : _mm256_castsi256_si128(bytes));
}

#include "generic/int16_quads.h"
#endif

#include "generic/gaussian_int8.h"
#include "generic/gaussian_terms.h"

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
}
