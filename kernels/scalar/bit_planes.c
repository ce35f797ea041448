#include <stdint.h>

typedef uint64_t bits;

#include "generic/bit_planes.h"
