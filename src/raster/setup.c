#include "raster/setup.h"

#include "base/quarters.h"

#define SUBPIXELS (1 << SC_SUBPIXEL_BITS)

/* With every coordinate below this in size, a cross product fits 32 bits. In subpixels. */
#define NARROW_LIMIT (1 << 15)
/* Inside the guard band, no edge function changes by this much across a tile. */
#define FAR_FROM_EDGE ((int64_t)1 << 30)

struct corners {
    sc_i32x16 x[3], y[3]; /* In subpixels from the centre of the tile's first pixel. */
    sc_f32x16 z[3], inverse_w[3];
};

SC_INLINE void load_corners(const struct sc_tile *tile,
                            const struct sc_triangle triangles[SC_LANES], struct corners *corners)
{
#pragma unroll
    for (int i = 0; i < 3; i++) {
        const void *vertices[SC_LANES];
        sc_u32x16 rows[4];

#pragma unroll
        for (int lane = 0; lane < SC_LANES; lane++)
            vertices[lane] = triangles[lane].vertices[i];
        sc_load_records(vertices, rows);
        corners->x[i] = (sc_i32x16)rows[0] - (tile->x * SUBPIXELS + SUBPIXELS / 2);
        corners->y[i] = (sc_i32x16)rows[1] - (tile->y * SUBPIXELS + SUBPIXELS / 2);
        corners->z[i] = (sc_f32x16)rows[2];
        corners->inverse_w[i] = (sc_f32x16)rows[3];
    }
}

SC_INLINE sc_i32x16 least(const sc_i32x16 values[3])
{
    return SC_VECTOR_MIN(SC_VECTOR_MIN(values[0], values[1]), values[2]);
}

SC_INLINE sc_i32x16 greatest(const sc_i32x16 values[3])
{
    return SC_VECTOR_MAX(SC_VECTOR_MAX(values[0], values[1]), values[2]);
}

/*
 * Sets an edge's gradient, pointing into the triangle. Returns -1 in the lanes where points on the
 * edge itself are outside, which is everywhere but on top and left edges, and 0 in the rest.
 */
SC_INLINE sc_i32x16 orient_edge(struct sc_edges *edge, const struct corners *corners, int from,
                                sc_i32x16 clockwise)
{
    int to = (from + 1) % 3;
    sc_i32x16 dx = corners->y[from] - corners->y[to], dy = corners->x[to] - corners->x[from];

    edge->dx.i = clockwise ? dx : -dx;
    edge->dy.i = clockwise ? dy : -dy;
    return (edge->dx.i < 0) | ((edge->dx.i == 0) & (edge->dy.i < 0));
}

/* Both of these give the same exact results. They return twice the signed area. */
SC_INLINE sc_f32x16 find_narrow_edges(struct sc_edges edges[3], const struct corners *corners)
{
    const sc_i32x16 *x = corners->x, *y = corners->y;
    sc_i32x16 area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);

#pragma unroll
    for (int i = 0; i < 3; i++) {
        sc_i32x16 value = orient_edge(&edges[i], corners, i, area > 0);

        value -= edges[i].dx.i * x[i] + edges[i].dy.i * y[i];
        edges[i].origin.i = value >> SC_SUBPIXEL_BITS;
        edges[i].fraction.i = value & (SUBPIXELS - 1);
    }
    return sc_to_float(area);
}

SC_INLINE sc_i64x16 wide_product(sc_i32x16 a, sc_i32x16 b)
{
    return SC_CONVERT(a, sc_i64x16) * SC_CONVERT(b, sc_i64x16);
}

SC_INLINE sc_f32x16 find_wide_edges(struct sc_edges edges[3], const struct corners *corners)
{
    const sc_i32x16 *x = corners->x, *y = corners->y;
    sc_f32x16 area = SC_CONVERT(
        wide_product(x[1] - x[0], y[2] - y[0]) - wide_product(x[2] - x[0], y[1] - y[0]), sc_f32x16);

#pragma unroll
    for (int i = 0; i < 3; i++) {
        sc_i64x16 value = SC_CONVERT(orient_edge(&edges[i], corners, i, area > 0), sc_i64x16);

        value -= wide_product(edges[i].dx.i, x[i]) + wide_product(edges[i].dy.i, y[i]);
        edges[i].fraction.i = SC_CONVERT(value, sc_i32x16) & (SUBPIXELS - 1);
        value = SC_VECTOR_MAX(value >> SC_SUBPIXEL_BITS, (sc_i64x16)-FAR_FROM_EDGE);
        edges[i].origin.i = SC_CONVERT(SC_VECTOR_MIN(value, (sc_i64x16)FAR_FROM_EDGE), sc_i32x16);
    }
    return area;
}

SC_INLINE bool is_narrow(const struct sc_triangle_group *group)
{
    sc_i32x16 size = SC_VECTOR_MAX(group->max_x - group->min_x, group->max_y - group->min_y);
    sc_i32x16 low = SC_VECTOR_MIN(group->min_x, group->min_y);
    sc_i32x16 high = SC_VECTOR_MAX(group->max_x, group->max_y);

    return !sc_mask_of(SC_VECTOR_MAX(size, SC_VECTOR_MAX(-low, high)) >= NARROW_LIMIT);
}

SC_INLINE void store_floats(float (*records)[4], sc_f32x16 a, sc_f32x16 b, sc_f32x16 c, sc_f32x16 d)
{
    sc_store_packed_records(records,
                            (sc_u32x16[]){(sc_u32x16)a, (sc_u32x16)b, (sc_u32x16)c, (sc_u32x16)d});
}

/*
 * Gradients start from the first vertex, so a pixel's values are the same whatever its tile.
 * Returns the lanes whose vertices differ in w.
 */
SC_INLINE sc_lane_mask store_gradients(struct sc_setups *setups, size_t first,
                                       const struct corners *corners, sc_f32x16 area)
{
    const sc_i32x16 *x = corners->x, *y = corners->y;
    const sc_f32x16 *z = corners->z, *inverse_w = corners->inverse_w;
    sc_f32x16 ratio1 = inverse_w[1] / inverse_w[0], ratio2 = inverse_w[2] / inverse_w[0];
    sc_f32x16 scale = (float)SUBPIXELS / area;
    sc_f32x16 weight1_dx = sc_to_float(y[2] - y[0]) * scale;
    sc_f32x16 weight1_dy = sc_to_float(x[0] - x[2]) * scale;
    sc_f32x16 weight2_dx = sc_to_float(y[0] - y[1]) * scale;
    sc_f32x16 weight2_dy = sc_to_float(x[1] - x[0]) * scale;

    store_floats(&setups->origins[first], sc_to_float(x[0]) * (1.0f / SUBPIXELS),
                 sc_to_float(y[0]) * (1.0f / SUBPIXELS), ratio1, ratio2);
    store_floats(&setups->weights[first], weight1_dx, weight1_dy, weight2_dx, weight2_dy);
    store_floats(&setups->depths[first], z[0],
                 (z[1] - z[0]) * weight1_dx + (z[2] - z[0]) * weight2_dx,
                 (z[1] - z[0]) * weight1_dy + (z[2] - z[0]) * weight2_dy, inverse_w[0]);
    return sc_mask_of((ratio1 != 1) | (ratio2 != 1));
}

void sc_set_up_triangles(struct sc_tile *tile, struct sc_triangle_group *group)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct corners corners;

    load_corners(tile, &queue->setups.triangles[queue->setup_count], &corners);
    group->min_x = least(corners.x);
    group->min_y = least(corners.y);
    group->max_x = greatest(corners.x);
    group->max_y = greatest(corners.y);

    sc_f32x16 area = is_narrow(group) ? find_narrow_edges(group->edges, &corners)
                                      : find_wide_edges(group->edges, &corners);

    group->with_area = sc_mask_of(area != 0);
    group->with_perspective = store_gradients(&queue->setups, queue->setup_count, &corners, area);
}
