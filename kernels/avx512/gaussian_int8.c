#include "integers.h"

#ifdef __AVX512VNNI__
#include "vnni.h"
#else
enum { VECTORS = 4, STRIPS = 4 };

static inline int32s multiply_pairs(int16s a, int16s b) {
    return (int32s)_mm512_madd_epi16((__m512i)a, (__m512i)b);
}

static inline int16s widen_bytes(byte_vector bytes, bool high) {
    return (int16s)_mm512_cvtepi8_epi16(high ? _mm512_extracti64x4_epi64(bytes, 1)
                                             : _mm512_castsi512_si256(bytes));
}

#include "generic/int16_quads.h"
#endif

#include "generic/gaussian_int8.h"
#include "generic/gaussian_terms.h"

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
}
