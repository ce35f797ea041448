/* xxHash, compiled in so that the library needs no more at link time. */
#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>
