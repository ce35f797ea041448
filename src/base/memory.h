/* Two ways to hold memory: a pool of fixed arrays, and an array that grows. */
#pragma once

#include "base/bytes.h"

/* Arrays that are freed together. Take them all, then check `failed` once. */
typedef struct {
    void *last;
    bool failed;
} pool;

/* Aligned to a cache line. NULL, and `failed` set, if memory is short or the size overflows. */
void *ssk_take_raw(pool *pool, size_t count, size_t size);
/* The same, zeroed. */
void *ssk_take(pool *pool, size_t count, size_t size);
void ssk_release(pool *pool);

/* Sizes are in bytes. With a capacity of 0, `data` is borrowed or NULL. */
typedef struct {
    void *data;
    size_t size, capacity;
} buffer;

/* Makes room for `count` more items without adding them. If that moves the data, the caller must
 * discard a copy of the buffer as it was. */
bool ssk_make_room(buffer *buffer, size_t count, size_t size);
/* Adds room for `count` items and returns the first, or NULL if memory is short. */
void *ssk_extend(buffer *grown, size_t count, size_t size);
bool ssk_append(buffer *buffer, const void *data, size_t bytes);
void ssk_discard(buffer *buffer);
