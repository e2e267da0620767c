/* One vector of fragments: where its lanes lie in the tile, and which triangles they belong to. */
#pragma once

#include "base/quarters.h"
#include "raster/tile.h"

/* It is passed by value. With a constant shape, the functions below have no branches. */
struct sc_fragments {
    enum sc_shape shape;
    const struct sc_setups *setups;
    const struct sc_stamp *stamps; /* One block or four quads. */
    size_t quads[4], triangles[4]; /* Of those. A block's triangle is there four times. */
};

SC_INLINE struct sc_fragments sc_fragments_of(const struct sc_setups *setups, enum sc_shape shape,
                                              const struct sc_stamp *stamps)
{
    struct sc_fragments fragments = {shape, setups, stamps};

#pragma unroll
    for (size_t i = 0; i < 4; i++) {
        fragments.quads[i] = stamps[shape == SC_SHAPE_BLOCK ? 0 : i].quad;
        fragments.triangles[i] = stamps[shape == SC_SHAPE_BLOCK ? 0 : i].triangle;
    }
    return fragments;
}

SC_INLINE size_t sc_stamps_per_vector(enum sc_shape shape)
{
    return shape == SC_SHAPE_BLOCK ? 1 : 4;
}

SC_INLINE struct sc_fragments sc_batch_fragments(const struct sc_fragment_batch *batch,
                                                 enum sc_shape shape, size_t vector)
{
    return sc_fragments_of(batch->setups, shape,
                           &batch->stamps[vector * sc_stamps_per_vector(shape)]);
}

/* Pixels of the tile */

SC_INLINE sc_u32x16 sc_fragments_load(struct sc_fragments fragments, const struct sc_plane *plane)
{
    const sc_u32x4 *quads = (const sc_u32x4 *)plane->blocks;
    const size_t *places = fragments.quads;

    if (fragments.shape == SC_SHAPE_BLOCK)
        return *(const sc_u32x16 *)&quads[places[0]];
    return sc_load_quarters(&quads[places[0]], &quads[places[1]], &quads[places[2]],
                            &quads[places[3]]);
}

SC_INLINE void sc_fragments_store(struct sc_fragments fragments, struct sc_plane *plane,
                                  sc_u32x16 value, sc_lane_mask mask)
{
    sc_u32x4 *quads = (sc_u32x4 *)plane->blocks;
    const size_t *places = fragments.quads;

    if (fragments.shape == SC_SHAPE_BLOCK) {
        sc_merge_row((union sc_row *)&quads[places[0]], value, mask);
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

/* The centres of the pixels, from a point that is given from the centre of the tile's first. */
SC_INLINE struct sc_points sc_centres_from(struct sc_fragments fragments, struct sc_points origin)
{
    if (fragments.shape == SC_SHAPE_BLOCK) {
        static const float starts[SC_BLOCKS_ACROSS] = {0,  4,  8,  12, 16, 20, 24, 28,
                                                       32, 36, 40, 44, 48, 52, 56, 60};
        size_t block = fragments.quads[0] / 4;

        return (struct sc_points){
            sc_to_float(SC_LANE_X) - origin.x + starts[block % SC_BLOCKS_ACROSS],
            sc_to_float(SC_LANE_Y) - origin.y + starts[block / SC_BLOCKS_ACROSS]};
    }

    typedef int32_t four_stamps __attribute__((ext_vector_type(8)));
    four_stamps words;

    memcpy(&words, fragments.stamps, sizeof(words));

    sc_i32x16 quad = words.s0000222244446666 >> (int32_t)(8 * offsetof(struct sc_stamp, quad));
    sc_i32x16 x = (quad & (SC_TILE_SIZE - SC_BLOCK_SIZE)) | (quad << 1 & 2) | (SC_LANE_X & 1);
    sc_i32x16 y = (quad >> 4 & (SC_TILE_SIZE - SC_BLOCK_SIZE)) | (quad & 2) | (SC_LANE_Y & 1);

    return (struct sc_points){sc_to_float(x) - origin.x, sc_to_float(y) - origin.y};
}

SC_INLINE struct sc_points sc_points_moved(struct sc_points points, struct sc_points offset)
{
    return (struct sc_points){points.x + offset.x, points.y + offset.y};
}

/* Triangles */

/* The triangle of each lane. Only what is used of it gets loaded. */
struct sc_gradients {
    /* From `origins`: the first vertex, and the other vertices' 1/w over that of the first. */
    sc_f32x16 x, y, ratio1, ratio2;
    /* From `weights`: how the weights of the other vertices change across the screen. */
    sc_f32x16 weight1_dx, weight1_dy, weight2_dx, weight2_dy;
    /* From `depths`. `z` and `inverse_w` are at the first vertex. */
    sc_f32x16 z, z_dx, z_dy, inverse_w;
};

SC_INLINE sc_f32x16 sc_setup_field(struct sc_fragments fragments, const float (*records)[4],
                                   uint32_t field)
{
    const size_t *triangles = fragments.triangles;

    if (fragments.shape == SC_SHAPE_BLOCK)
        return records[triangles[0]][field];
    return (sc_f32x16)sc_spread_in_quarters(
        sc_load_quarters(records[triangles[0]], records[triangles[1]], records[triangles[2]],
                         records[triangles[3]]),
        field);
}

#define SC_SETUP_RECORD(fragments, array)                        \
    sc_setup_field(fragments, (fragments).setups->array, 0),     \
        sc_setup_field(fragments, (fragments).setups->array, 1), \
        sc_setup_field(fragments, (fragments).setups->array, 2), \
        sc_setup_field(fragments, (fragments).setups->array, 3)

SC_INLINE struct sc_gradients sc_fragments_gradients(struct sc_fragments fragments)
{
    return (struct sc_gradients){SC_SETUP_RECORD(fragments, origins),
                                 SC_SETUP_RECORD(fragments, weights),
                                 SC_SETUP_RECORD(fragments, depths)};
}

/* The pixels' centres, from the first vertex of their triangles. */
SC_INLINE struct sc_points sc_from_vertex(struct sc_fragments fragments,
                                          const struct sc_gradients *gradients)
{
    return sc_centres_from(fragments, (struct sc_points){gradients->x, gradients->y});
}

/* `centres` are from the first vertex. Every depth test and every FragCoord starts from here. */
SC_INLINE sc_f32x16 sc_depth_at(const struct sc_gradients *gradients, struct sc_points centres)
{
    return gradients->z + (gradients->z_dx * centres.x + gradients->z_dy * centres.y);
}

/* What a sample adds to the depth of its pixel's centre. */
SC_INLINE sc_f32x16 sc_depth_to_sample(const struct sc_gradients *gradients, sc_f32x16 x,
                                       sc_f32x16 y)
{
    return gradients->z_dx * x + gradients->z_dy * y;
}

SC_INLINE bool sc_is_clockwise(const struct sc_triangle *triangle)
{
    const struct sc_raster_vertex *const *vertices = triangle->vertices;

    return (int64_t)(vertices[1]->x - vertices[0]->x) * (vertices[2]->y - vertices[0]->y) >
           (int64_t)(vertices[2]->x - vertices[0]->x) * (vertices[1]->y - vertices[0]->y);
}

SC_INLINE sc_lane_mask sc_fragments_front_facing(struct sc_fragments fragments,
                                                 const struct sc_raster_draw *draw)
{
    uint32_t lanes = fragments.shape == SC_SHAPE_BLOCK ? SC_ALL_LANES : SC_QUARTER_LANES,
             clockwise = 0;

    for (size_t i = 0; i < sc_stamps_per_vector(fragments.shape); i++)
        clockwise |=
            sc_is_clockwise(&fragments.setups->triangles[fragments.stamps[i].triangle]) * lanes
            << 4 * i;
    return draw->flags & SC_RASTER_CLOCKWISE_IS_FRONT ? clockwise : ~clockwise;
}
