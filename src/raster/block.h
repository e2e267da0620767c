/*
 * The geometry of a tile. It is 16x16 blocks, numbered row by row, and a block is 4x4 pixels as
 * four quads of 2x2. Quad q of block b is quad 4b + q of the tile.
 */
#pragma once

#include "base/vector.h"
#include "scoria/bins.h"

#define SC_BLOCK_BITS 2
#define SC_BLOCK_SIZE (1 << SC_BLOCK_BITS)
#define SC_BLOCKS_ACROSS (SC_TILE_SIZE / SC_BLOCK_SIZE)
#define SC_TILE_BLOCKS (SC_BLOCKS_ACROSS * SC_BLOCKS_ACROSS)

/* Where each lane lies in its block. */
#define SC_LANE_X ((sc_i32x16){0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3})
#define SC_LANE_Y ((sc_i32x16){0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3})

SC_INLINE uint32_t sc_lane_at(uint32_t x, uint32_t y)
{
    return (y & 2) << 2 | (x & 2) << 1 | (y & 1) << 1 | (x & 1);
}

SC_INLINE int32_t sc_column_lanes(uint32_t x)
{
    return 0x0505 << sc_lane_at(x, 0);
}

SC_INLINE int32_t sc_row_lanes(uint32_t y)
{
    return 0x0033 << sc_lane_at(0, y);
}

/* 32 bits for each pixel of a tile. */
struct sc_plane {
    union sc_row blocks[SC_TILE_BLOCKS];
    union sc_row skew; /* Keeps the same block of several planes in different cache sets. */
};

/* Pixels of a tile, the last included. Empty if a last is below its first. */
struct sc_box {
    int32_t left, top, right, bottom;
};

static inline bool sc_box_is_empty(struct sc_box box)
{
    return box.right < box.left || box.bottom < box.top;
}

/* A box, and the lanes of each block that lie in it. */
struct sc_region {
    sc_lane_mask masks[SC_TILE_BLOCKS + SC_LANES]; /* A vector may be read from any block on. */
    struct sc_box box;
};

SC_INLINE void sc_region_set(struct sc_region *region, struct sc_box box)
{
    sc_i32x16 columns = 0, rows = 0;

#pragma unroll
    for (int32_t i = 0; i < SC_BLOCK_SIZE; i++) {
        sc_i32x16 pixel = SC_LANE_INDEX * SC_BLOCK_SIZE + i;

        columns |= (pixel >= box.left) & (pixel <= box.right) & sc_column_lanes(i);
        rows |= (pixel >= box.top) & (pixel <= box.bottom) & sc_row_lanes(i);
    }
#pragma unroll
    for (int row = 0; row < SC_BLOCKS_ACROSS; row++) {
        sc_u16x16 masks = SC_CONVERT(columns, sc_u16x16) & (uint16_t)rows[row];

        memcpy(&region->masks[row * SC_BLOCKS_ACROSS], &masks, sizeof(masks));
    }
    region->box = box;
}

/* Most regions are the whole tile, as the one before was. */
SC_INLINE void sc_region_update(struct sc_region *region, struct sc_box box)
{
    if (memcmp(&region->box, &box, sizeof(box)) != 0)
        sc_region_set(region, box);
}
