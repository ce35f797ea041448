#include "base/memory.h"

#include <stdlib.h>

#include "base/platform.h"

enum { CACHE_LINE = 64, LARGEST_PAGE = 65536, HUGE_PAGE = 2 << 20 };

static bool total_bytes(size_t count, size_t size, size_t extra, size_t *bytes) {
    return !__builtin_mul_overflow(count, size, bytes) &&
           !__builtin_add_overflow(*bytes, extra, bytes) && *bytes < (size_t)1 << 46;
}

static char *align_up(char *address, size_t unit) {
    return address + (unit - (uintptr_t)address % unit) % unit;
}

/* Large arrays are scanned or probed at random, where small pages cost faults and TLB misses. */
static void prefer_huge_pages(char *block, size_t bytes) {
    if (bytes >= 2 * HUGE_PAGE)
        ssk_prefer_huge_pages(align_up(block, LARGEST_PAGE), bytes - LARGEST_PAGE);
}

static void *take(pool *pool, size_t count, size_t size, bool zeroed) {
    size_t bytes;
    char *block = NULL;
    if (total_bytes(count, size, 2 * CACHE_LINE, &bytes))
        block = zeroed ? calloc(1, bytes) : malloc(bytes);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    prefer_huge_pages(block, bytes);
    memcpy(block, &pool->last, sizeof pool->last);
    pool->last = block;
    return align_up(block + sizeof pool->last, CACHE_LINE);
}

void *ssk_take_raw(pool *pool, size_t count, size_t size) {
    return take(pool, count, size, false);
}

void *ssk_take(pool *pool, size_t count, size_t size) {
    return take(pool, count, size, true);
}

void ssk_release(pool *pool) {
    while (pool->last) {
        void *block = pool->last;
        memcpy(&pool->last, block, sizeof pool->last);
        free(block);
    }
    pool->failed = false;
}

bool ssk_make_room(buffer *buffer, size_t count, size_t size) {
    size_t needed;
    if (!total_bytes(count, size, buffer->size, &needed))
        return false;
    if (needed <= buffer->capacity && buffer->data)
        return true;
    size_t capacity = round_up(max_size(needed + 1, 2 * buffer->capacity), CACHE_LINE);
    char *data = aligned_alloc(CACHE_LINE, capacity);
    if (!data)
        return false;
    prefer_huge_pages(data, capacity);
    if (buffer->data)
        memcpy(data, buffer->data, buffer->size);
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void *ssk_extend(buffer *grown, size_t count, size_t size) {
    buffer former = *grown;
    if (!ssk_make_room(grown, count, size))
        return NULL;
    if (grown->data != former.data)
        ssk_discard(&former);
    grown->size += count * size;
    return (char *)grown->data + grown->size - count * size;
}

bool ssk_append(buffer *buffer, const void *data, size_t bytes) {
    void *end = ssk_extend(buffer, bytes, 1);
    if (end && bytes)
        memcpy(end, data, bytes);
    return end != NULL;
}

void ssk_discard(buffer *held) {
    if (held->capacity)
        free(held->data);
    *held = (buffer){0};
}
