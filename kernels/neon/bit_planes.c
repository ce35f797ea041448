#include <stdint.h>

typedef uint64_t bits __attribute__((vector_size(16)));

#include "generic/bit_planes.h"
