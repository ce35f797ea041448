/* Keeps the `capacity` least of a stream of (key, item) pairs. Ties go to the lower item. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double key;
    uint64_t item;
} ranked;

typedef struct {
    ranked *entries; /* a max-heap */
    size_t count, capacity;
} heap;

/* Without branches, because which child of a heap is the greater cannot be foreseen. */
static inline bool ranks_before(ranked a, ranked b) {
    return (a.key < b.key) | ((a.key <= b.key) & (a.item < b.item));
}

/* When items arrive in ascending order, only a key below this can enter. */
static inline double heap_bound(const heap *heap) {
    return heap->count < heap->capacity ? INFINITY : heap->entries[0].key;
}

static inline void heap_replace_top(heap *heap, ranked entry) {
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child +=
            child + 1 < heap->count && ranks_before(heap->entries[child], heap->entries[child + 1]);
        if (!ranks_before(entry, heap->entries[child]))
            break;
        heap->entries[at] = heap->entries[child];
    }
    heap->entries[at] = entry;
}

static inline void heap_offer(heap *heap, ranked entry) {
    if (heap->count < heap->capacity) {
        size_t at = heap->count++;
        for (; at > 0 && ranks_before(heap->entries[(at - 1) / 2], entry); at = (at - 1) / 2)
            heap->entries[at] = heap->entries[(at - 1) / 2];
        heap->entries[at] = entry;
    } else if (ranks_before(entry, heap->entries[0])) {
        heap_replace_top(heap, entry);
    }
}

/* Removes the greatest entry. */
static inline ranked heap_pop(heap *heap) {
    ranked top = heap->entries[0];
    heap->count--;
    heap_replace_top(heap, heap->entries[heap->count]);
    return top;
}
