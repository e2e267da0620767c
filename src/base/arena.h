/*
 * A bump allocator for things that die together. A zeroed arena is an empty one. Its memory comes
 * from the C library, so any thread may use it, one at a time.
 */
#pragma once

#include "base/macros.h"

struct sc_arena_block;

struct sc_arena {
    uintptr_t cursor, end;
    struct sc_arena_block *blocks; /* In use, newest first. */
    struct sc_arena_block *spare;  /* Kept by a reset. */
    size_t size;                   /* Bytes in the blocks in use. */
};

void *sc_arena_grow(struct sc_arena *arena, size_t size);

/* Uninitialised memory, or null if there is none. `alignment` is at most SC_CACHE_LINE. */
static inline void *sc_arena_allocate(struct sc_arena *arena, size_t size, size_t alignment)
{
    uintptr_t start = sc_align_up(arena->cursor, alignment);

    if (SC_UNLIKELY(size >= arena->end - start))
        return sc_arena_grow(arena, size);
    arena->cursor = start + size;
    return (void *)start;
}

#define SC_ARENA_NEW(arena, type, count) \
    ((type *)sc_arena_allocate(arena, sizeof(type) * (count), _Alignof(type)))

/* Forgets every allocation and keeps the ordinary blocks for the next ones. */
void sc_arena_reset(struct sc_arena *arena);

/* Frees everything, leaving an empty arena. */
void sc_arena_release(struct sc_arena *arena);
