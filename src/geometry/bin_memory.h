/*
 * The memory of everything that waits for the rasterizer: vertices, triangles and their bins.
 *
 * All threads take from one slab, so how the work falls among them doesn't change how much is
 * resident. The budget is advice: work that has begun can always finish, on the heap if need be.
 */
#pragma once

#include <stdatomic.h>

#include "base/arena.h"

struct sc_bin_memory {
    uint8_t *slab; /* Null if there was no memory for it. */
    size_t slab_size, budget;
    uint32_t thread_count;
    _Alignas(SC_CACHE_LINE) _Atomic size_t taken; /* Bytes; it may pass the end of the slab. */
};

/* One thread's share. Start it zeroed, but for `memory`. */
struct sc_bin_allocator {
    struct sc_bin_memory *memory;
    uint8_t *cursor;
    size_t left;
    struct sc_arena overflow;
};

void sc_bin_memory_init(struct sc_bin_memory *memory, uint32_t thread_count);

/* `attachment_bytes` are what rasterizing the bins may have to load and store. */
void sc_bin_memory_set_budget(struct sc_bin_memory *memory, uint64_t attachment_bytes);

void sc_bin_memory_release(struct sc_bin_memory *memory);

static inline bool sc_bin_memory_is_full(const struct sc_bin_memory *memory)
{
    return atomic_load_explicit(&memory->taken, memory_order_relaxed) >= memory->budget;
}

/* Forgets every allocation. Each of the memory's allocators must be reset with it. */
void sc_bin_memory_reset(struct sc_bin_memory *memory);
void sc_bin_allocator_reset(struct sc_bin_allocator *allocator);

void *sc_bin_allocate_shared(struct sc_bin_allocator *allocator, size_t size);

/* Aligned for a pointer. Null when memory runs out. `size` is not zero. */
static inline void *sc_bin_allocate(struct sc_bin_allocator *allocator, size_t size)
{
    void *start = allocator->cursor;

    size = sc_align_up(size, sizeof(void *));
    if (SC_UNLIKELY(size > allocator->left))
        return sc_bin_allocate_shared(allocator, size);
    allocator->cursor += size;
    allocator->left -= size;
    return start;
}

/* Bin memory is written in order, and is seldom in the cache. This fetches what comes soon. */
static inline void sc_prefetch_bins(const void *being_written)
{
    const uintptr_t distance = 2048;

    __builtin_prefetch((const void *)((uintptr_t)being_written + distance), 1);
}

/* Takes back the end of the latest allocation, if it was a small one. */
static inline void sc_bin_shrink(struct sc_bin_allocator *allocator, uint8_t *start, size_t size,
                                 size_t new_size)
{
    size = sc_align_up(size, sizeof(void *));
    new_size = sc_align_up(new_size, sizeof(void *));
    if (allocator->left && allocator->cursor == start + size) {
        allocator->cursor = start + new_size;
        allocator->left += size - new_size;
    }
}
