/* This is shared by the families that compare one query with many codes. */
#pragma once

#include "base/bytes.h"

/* Writes the distance from `query` to each of `count` codes of `bytes` bytes, and returns the
 * least. */
typedef uint32_t scan_kernel(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                             uint32_t *distances);
