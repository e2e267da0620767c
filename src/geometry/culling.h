/* Which of 16 triangles, in subpixels, may cover a sample, and in which tiles. */
#pragma once

#include "base/quarters.h"
#include "geometry/primitive.h"

/* Testing a vector of triangles against a sample pays if it may spare the rasterizer this many. */
#define SC_MIN_TESTED_SPECKS 2

/* Where samples can be. */
struct sc_sample_grid {
    struct sc_pixel_box bounds;
    int32_t inset; /* See sc_sample_inset. */
};

struct sc_boxed {
    sc_lane_mask visible;
    union sc_row boxes; /* Their struct sc_tile_box. */
};

/* One corner of each lane's primitive. */
struct sc_corners {
    sc_i32x16 x, y, outcodes;
};

/* `corners` are vertex numbers, `stride` apart. */
SC_INLINE struct sc_corners sc_load_corners(const struct sc_projection *projection,
                                            const uint32_t *corners, size_t stride)
{
    const void *records[SC_LANES];
    sc_u32x16 rows[4];

#pragma unroll
    for (size_t lane = 0; lane < SC_LANES; lane++)
        records[lane] = &projection->cull_vertices[corners[lane * stride]];
    sc_load_records(records, rows);
    return (struct sc_corners){(sc_i32x16)rows[0], (sc_i32x16)rows[1], (sc_i32x16)rows[2]};
}

/*
 * A number with the sign of the area. The exact area needs 47 bits: floats give its sign when it is
 * large, and its low 32 bits are all of it when it is not.
 */
SC_INLINE sc_i32x16 sc_area_sign(const sc_i32x16 x[3], const sc_i32x16 y[3])
{
    sc_i32x16 x1 = x[1] - x[0], y1 = y[1] - y[0], x2 = x[2] - x[0], y2 = y[2] - y[0];
    sc_f32x16 rough = sc_to_float(x1) * sc_to_float(y2) - sc_to_float(x2) * sc_to_float(y1);
    sc_u32x16 low = (sc_u32x16)x1 * (sc_u32x16)y2 - (sc_u32x16)x2 * (sc_u32x16)y1;

    return sc_abs(rough) < 0x1p30f ? (sc_i32x16)low : (sc_i32x16)rough;
}

struct sc_pixel_range {
    sc_i32x16 first, last;
};

SC_INLINE struct sc_pixel_range sc_pixel_range(const struct sc_sample_grid *grid,
                                               const sc_i32x16 values[3], int axis)
{
    sc_i32x16 low = SC_VECTOR_MIN(SC_VECTOR_MIN(values[0], values[1]), values[2]);
    sc_i32x16 high = SC_VECTOR_MAX(SC_VECTOR_MAX(values[0], values[1]), values[2]);

    return (struct sc_pixel_range){
        SC_VECTOR_MAX(SC_FIRST_PIXEL(low, grid->inset), (sc_i32x16)grid->bounds.low[axis]),
        SC_VECTOR_MIN(SC_LAST_PIXEL(high, grid->inset), (sc_i32x16)grid->bounds.high[axis])};
}

/* The lanes whose triangle is sure to miss the centre of a pixel. */
SC_INLINE sc_lane_mask sc_misses_pixel(const sc_i32x16 x[3], const sc_i32x16 y[3], sc_i32x16 sign,
                                       sc_i32x16 column, sc_i32x16 row)
{
    /* With corners this many subpixels from the centre, a cross product fits 32 bits. */
    const uint32_t reach = 1 << 14;
    sc_u32x16 dx[3], dy[3], spread = 0;
    sc_i32x16 outside = 0;

    for (int i = 0; i < 3; i++) {
        dx[i] = (sc_u32x16)(x[i] - (column * SC_SUBPIXELS + SC_SUBPIXELS / 2));
        dy[i] = (sc_u32x16)(y[i] - (row * SC_SUBPIXELS + SC_SUBPIXELS / 2));
        spread |= (dx[i] + reach) | (dy[i] + reach);
    }
    for (int i = 0; i < 3; i++) {
        sc_u32x16 edge = dx[i] * dy[(i + 1) % 3] - dx[(i + 1) % 3] * dy[i];

        outside |= (sc_i32x16)(sign > 0 ? edge : -edge);
    }
    return sc_mask_of((outside < 0) & (spread < 2 * reach));
}

SC_INLINE struct sc_boxed sc_box_ranges(struct sc_pixel_range across, struct sc_pixel_range down,
                                        sc_lane_mask lanes)
{
    return (struct sc_boxed){
        .visible = lanes & sc_mask_of((across.first <= across.last) & (down.first <= down.last)),
        .boxes.u = (sc_u32x16)across.first >> SC_TILE_BITS |
                   (sc_u32x16)down.first >> SC_TILE_BITS << 8 |
                   (sc_u32x16)across.last >> SC_TILE_BITS << 16 |
                   (sc_u32x16)down.last >> SC_TILE_BITS << 24,
    };
}

/* Of the triangles in `lanes`. */
SC_INLINE struct sc_boxed sc_box_triangles(const struct sc_sample_grid *grid, const sc_i32x16 x[3],
                                           const sc_i32x16 y[3], sc_i32x16 sign, sc_lane_mask lanes)
{
    struct sc_pixel_range across = sc_pixel_range(grid, x, 0), down = sc_pixel_range(grid, y, 1);
    struct sc_boxed boxed = sc_box_ranges(across, down, lanes);

    /* In a dense mesh, most triangles with one sample in their box miss it. */
    sc_lane_mask specks =
        boxed.visible & sc_mask_of((across.first == across.last) & (down.first == down.last));
    if (grid->inset && __builtin_popcount(specks) >= SC_MIN_TESTED_SPECKS)
        boxed.visible &= ~(specks & sc_misses_pixel(x, y, sign, across.first, down.first));
    return boxed;
}
