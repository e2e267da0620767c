/* One vector of fragments: where its lanes lie in the tile, and which triangles they belong to. */
#pragma once

#include "base/quarters.h"
#include "raster/tile.h"

/* With a constant shape, the functions below have no branches. */
struct sc_fragments {
    enum sc_shape shape;
    const uint32_t *places; /* One block or four quads. */
    const struct sc_setup *const *setups;
};

SC_INLINE struct sc_fragments sc_batch_fragments(const struct sc_batch *batch, enum sc_shape shape,
                                                 uint32_t vector)
{
    size_t first = shape == SC_SHAPE_BLOCK ? vector : 4 * vector;

    return (struct sc_fragments){shape, &batch->places[first], &batch->setups[first]};
}

/* Pixels of the tile */

SC_INLINE sc_u32x16 sc_fragments_load(struct sc_fragments fragments, const struct sc_plane *plane)
{
    const sc_u32x4 *quads = (const sc_u32x4 *)plane->blocks;
    const uint32_t *places = fragments.places;

    if (fragments.shape == SC_SHAPE_BLOCK)
        return plane->blocks[places[0]].u;
    return sc_load_quarters(&quads[places[0]], &quads[places[1]], &quads[places[2]],
                            &quads[places[3]]);
}

SC_INLINE void sc_fragments_store(struct sc_fragments fragments, struct sc_plane *plane,
                                  sc_u32x16 value, sc_lane_mask mask)
{
    sc_u32x4 *quads = (sc_u32x4 *)plane->blocks;
    const uint32_t *places = fragments.places;

    if (fragments.shape == SC_SHAPE_BLOCK) {
        sc_merge_row(&plane->blocks[places[0]], value, mask);
    } else {
        sc_u32x4 *addresses[4] = {&quads[places[0]], &quads[places[1]], &quads[places[2]],
                                  &quads[places[3]]};

        sc_merge_quarters(addresses, value, mask);
    }
}

/* In pixels. Sums and differences of these are exact inside the guard band. */
struct sc_points {
    sc_f32x16 x, y;
};

/* The centres of the pixels, from that of the tile's first. */
SC_INLINE struct sc_points sc_fragments_centres(struct sc_fragments fragments)
{
    if (fragments.shape == SC_SHAPE_BLOCK) {
        static const float starts[SC_BLOCKS_ACROSS] = {0,  4,  8,  12, 16, 20, 24, 28,
                                                       32, 36, 40, 44, 48, 52, 56, 60};
        uint32_t block = fragments.places[0];

        return (struct sc_points){sc_to_float(SC_LANE_X) + starts[block % SC_BLOCKS_ACROSS],
                                  sc_to_float(SC_LANE_Y) + starts[block / SC_BLOCKS_ACROSS]};
    }

    sc_u32x4 places;

    memcpy(&places, fragments.places, sizeof(places));

    sc_i32x16 quad = (sc_i32x16)sc_spread_to_quarters(places);
    sc_i32x16 x = (quad & (SC_TILE_SIZE - SC_BLOCK_SIZE)) | (quad << 1 & 2) | (SC_LANE_X & 1);
    sc_i32x16 y = (quad >> 4 & (SC_TILE_SIZE - SC_BLOCK_SIZE)) | (quad & 2) | (SC_LANE_Y & 1);

    return (struct sc_points){sc_to_float(x), sc_to_float(y)};
}

SC_INLINE struct sc_points sc_points_moved(struct sc_points points, struct sc_sample_offset offset)
{
    return (struct sc_points){points.x + offset.x, points.y + offset.y};
}

/* Triangles */

/* One of the four floats that lie `group` bytes into the record of the block, or of each quad. */
SC_INLINE sc_f32x16 sc_records_word(enum sc_shape shape, const void *const records[4], size_t group,
                                    uint32_t word)
{
    const char *const *bytes = (const char *const *)records;

    if (shape == SC_SHAPE_BLOCK)
        return ((const float *)(bytes[0] + group))[word];
    return (sc_f32x16)sc_spread_in_quarters(
        sc_load_quarters(bytes[0] + group, bytes[1] + group, bytes[2] + group, bytes[3] + group),
        word);
}

/* A float member of the struct sc_setup of each lane. */
#define SC_SETUP_OF(fragments, member)                                          \
    sc_records_word((fragments).shape, (const void *const *)(fragments).setups, \
                    offsetof(struct sc_setup, member) / 16 * 16,                \
                    offsetof(struct sc_setup, member) / 4 % 4)

/* The pixels' centres, from the first vertex of their triangles. */
SC_INLINE struct sc_points sc_fragments_from_vertex(struct sc_fragments fragments)
{
    struct sc_points centres = sc_fragments_centres(fragments);

    return (struct sc_points){centres.x - SC_SETUP_OF(fragments, x),
                              centres.y - SC_SETUP_OF(fragments, y)};
}

/* `points` are from the first vertex. Every depth test and every FragCoord goes through here. */
SC_INLINE sc_f32x16 sc_fragments_depth(struct sc_fragments fragments, struct sc_points points)
{
    return SC_SETUP_OF(fragments, z) +
           (SC_SETUP_OF(fragments, z_dx) * points.x + SC_SETUP_OF(fragments, z_dy) * points.y);
}

SC_INLINE sc_lane_mask sc_fragments_front_facing(struct sc_fragments fragments,
                                                 const struct sc_raster_draw *draw)
{
    uint32_t clockwise = 0;

    for (uint32_t quad = 0; quad < 4; quad++) {
        const struct sc_setup *setup =
            fragments.setups[fragments.shape == SC_SHAPE_BLOCK ? 0 : quad];

        clockwise |= setup->clockwise * (SC_QUARTER_LANES << 4 * quad);
    }
    return draw->flags & SC_RASTER_CLOCKWISE_IS_FRONT ? clockwise : ~clockwise;
}
