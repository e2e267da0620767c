#include "base/arena.h"

#include <stdlib.h>

/* Bytes. Under the size at which the C library maps and unmaps each allocation. */
#define BLOCK_SIZE ((size_t)112 * 1024)

struct sc_arena_block {
    struct sc_arena_block *next;
    size_t size;
    _Alignas(SC_CACHE_LINE) char bytes[];
};

static struct sc_arena_block *take_block(struct sc_arena *arena, size_t size)
{
    struct sc_arena_block *block = arena->spare;

    if (block && size == BLOCK_SIZE) {
        arena->spare = block->next;
        return block;
    }
    block = aligned_alloc(SC_CACHE_LINE, sizeof(*block) + size);
    if (block)
        block->size = size;
    return block;
}

void *sc_arena_grow(struct sc_arena *arena, size_t size)
{
    if (size > PTRDIFF_MAX / 2)
        return NULL;

    struct sc_arena_block *block =
        take_block(arena, SC_MAX(sc_align_up(size, SC_CACHE_LINE), BLOCK_SIZE));
    if (!block)
        return NULL;

    block->next = arena->blocks;
    arena->blocks = block;
    arena->size += block->size;
    arena->cursor = (uintptr_t)block->bytes + size;
    arena->end = (uintptr_t)block->bytes + block->size;
    return block->bytes;
}

void sc_arena_reset(struct sc_arena *arena)
{
    struct sc_arena_block *spare = arena->spare;

    for (struct sc_arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        if (block->size == BLOCK_SIZE) {
            block->next = spare;
            spare = block;
        } else {
            free(block);
        }
    }
    *arena = (struct sc_arena){.spare = spare};
}

void sc_arena_release(struct sc_arena *arena)
{
    sc_arena_reset(arena);
    for (struct sc_arena_block *block = arena->spare, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    arena->spare = NULL;
}
