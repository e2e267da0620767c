/* Collects one thread's triangles, in order, and sorts them into the tiles that they may touch. */
#pragma once

#include "geometry/bin_memory.h"
#include "scoria/bins.h"

/* Triangles in a block of bin memory. A struct sc_bin_chunk ends where its block does. */
#define SC_BINNER_CAPACITY 8192

/* Inclusive. */
struct sc_tile_box {
    uint8_t first_column, first_row, last_column, last_row;
};
_Static_assert(SC_MAX_IMAGE_SIDE / SC_TILE_SIZE <= UINT8_MAX + 1, "a tile's place fits a byte");

struct sc_bin_list {
    struct sc_bin_chunk chunk;
    struct sc_bin_list *next;
};

struct sc_binner {
    struct sc_bin_allocator allocator;
    struct sc_bin_list **tail; /* Where the next finished chunk is linked. */
    bool out_of_memory;

    /* What is not yet sorted. The triangles are in bin memory, where they stay. */
    uint32_t count, capacity;
    struct sc_triangle *triangles;
    struct sc_tile_box boxes[SC_BINNER_CAPACITY + SC_LANES]; /* Inside the render area. */
};

/* Sorts the waiting triangles into a chunk, if there are any. */
void sc_binner_finish_chunk(struct sc_binner *binner);

/* Forgets all that is in the bins, as their memory is reset. */
void sc_binner_reset(struct sc_binner *binner);

bool sc_binner_start_block(struct sc_binner *binner);

/* After this, a vector of triangles may be appended. False when memory runs out. */
static inline bool sc_binner_make_room(struct sc_binner *binner)
{
    return SC_LIKELY(binner->count + SC_LANES <= binner->capacity) || sc_binner_start_block(binner);
}

/* `clear` must last until it is drawn. */
void sc_binner_add_clear(struct sc_binner *binner, const struct sc_clear_rectangle *clear);

/* Memory that lasts until the bins are drawn. A failure gives null, and is noted. */
static inline void *sc_binner_allocate(struct sc_binner *binner, size_t size)
{
    void *memory = sc_bin_allocate(&binner->allocator, size);

    if (SC_UNLIKELY(!memory))
        binner->out_of_memory = true;
    return memory;
}
