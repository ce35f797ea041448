/* Precompiled, because parsing this header takes longer than compiling most kernels. */
#include <immintrin.h>
