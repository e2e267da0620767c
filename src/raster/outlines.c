/*
 * A square touches a convex outline if it touches the outline's box, and its corner furthest inside
 * each edge is not outside that edge. It lies within if the opposite corners are not outside.
 */
#include "raster/outlines.h"

#include "raster/coarse_shading.h"

#define SUBPIXELS (1 << SC_SUBPIXEL_BITS)

/* Subpixels that a pixel must lie inside by, which make up for the snapping of vertices. */
#define INNER_MARGIN 1

/* Inside the guard band, no edge function changes by this much across a tile. */
#define FAR_FROM_EDGE ((int64_t)1 << 30)

/* A point (x, y), in subpixels, is inside or on the edge unless dx x + dy y + origin is negative.
 */
struct edge {
    int64_t dx, dy, origin;
};

/* The edge from a corner to the next, for the centres of boxes that reach so far on each axis. */
static struct edge find_edge(const struct sc_outline *outline, uint32_t corner, int32_t across,
                             int32_t down)
{
    const int32_t *from = outline->corners[corner],
                  *to = outline->corners[(corner + 1) % outline->count];
    int64_t dx = from[1] - to[1], dy = to[0] - from[0];

    return (struct edge){dx, dy,
                         __builtin_llabs(dx) * across + __builtin_llabs(dy) * down - dx * from[0] -
                             dy * from[1]};
}

/* An edge in whole pixels of a tile. */
struct tile_edge {
    sc_i32x16 first_block;
    int32_t across, down; /* From one block to the next. */
};

static struct tile_edge place_edge(const struct sc_tile *tile, struct edge edge)
{
    int64_t value = edge.origin + edge.dx * (tile->x * SUBPIXELS + SUBPIXELS / 2) +
                    edge.dy * (tile->y * SUBPIXELS + SUBPIXELS / 2);
    int32_t origin = (int32_t)SC_CLAMP(value >> SC_SUBPIXEL_BITS, -FAR_FROM_EDGE, FAR_FROM_EDGE);
    int32_t dx = (int32_t)edge.dx, dy = (int32_t)edge.dy;

    return (struct tile_edge){origin + dx * SC_LANE_X + dy * SC_LANE_Y, dx * SC_BLOCK_SIZE,
                              dy * SC_BLOCK_SIZE};
}

/*
 * Depth is taken far outside a thin triangle, which magnifies the rounding errors of the set-up's
 * gradients. These are rounded once.
 */
static void refine_depth_gradients(struct sc_setups *setups, uint32_t triangle)
{
    const struct sc_raster_vertex *const *vertices = setups->triangles[triangle].vertices;
    double x[2], y[2], z[2];

    for (int i = 0; i < 2; i++) {
        x[i] = (double)(vertices[i + 1]->x - vertices[0]->x) / SUBPIXELS;
        y[i] = (double)(vertices[i + 1]->y - vertices[0]->y) / SUBPIXELS;
        z[i] = (double)vertices[i + 1]->z - vertices[0]->z;
    }

    double area = x[0] * y[1] - x[1] * y[0];

    setups->depths[triangle][1] = (float)((z[0] * y[1] - z[1] * y[0]) / area);
    setups->depths[triangle][2] = (float)((z[1] * x[0] - z[0] * x[1]) / area);
}

size_t sc_cover_outline(struct sc_tile *tile, uint32_t triangle, struct sc_stamp *stamps)
{
    const struct sc_triangle *source = &tile->queue.setups.triangles[triangle];
    const struct sc_outline *outline = sc_outline_of(source);
    int32_t reach = source->draw->flags & SC_RASTER_OVERESTIMATE ? SUBPIXELS / 2 + outline->margin
                                                                 : -(SUBPIXELS / 2 + INNER_MARGIN);
    VkRect2D bounds = {
        {outline->low[0], outline->low[1]},
        {outline->high[0] - outline->low[0] + 1, outline->high[1] - outline->low[1] + 1}};
    struct sc_box box = sc_tile_clip(tile, bounds, tile->scissor.box);
    struct tile_edge edges[SC_MAX_CLIPPED_VERTICES];
    uint32_t edge_count = outline->count;
    size_t count = 0;

    if (sc_box_is_empty(box))
        return 0;
    refine_depth_gradients(&tile->queue.setups, triangle);
    for (uint32_t i = 0; i < edge_count; i++)
        edges[i] = place_edge(tile, find_edge(outline, i, reach, reach));
    for (int32_t row = box.top / SC_BLOCK_SIZE; row <= box.bottom / SC_BLOCK_SIZE; row++) {
        sc_i32x16 y = SC_LANE_Y + row * SC_BLOCK_SIZE;

        for (int32_t column = box.left / SC_BLOCK_SIZE; column <= box.right / SC_BLOCK_SIZE;
             column++) {
            sc_i32x16 x = SC_LANE_X + column * SC_BLOCK_SIZE;
            sc_i32x16 signs = (x - box.left) | (box.right - x) | (y - box.top) | (box.bottom - y);

            for (uint32_t i = 0; i < edge_count; i++)
                signs |= edges[i].first_block + (edges[i].across * column + edges[i].down * row);
            stamps[count] = (struct sc_stamp){sc_mask_of(signs >= 0),
                                              4 * (row * SC_BLOCKS_ACROSS + column), triangle};
            count += stamps[count].mask != 0;
        }
    }
    return count;
}

/* `x` and `y` are centres, in subpixels. All these numbers are exact in double precision. */
static sc_lane_mask find_inside(const struct sc_outline *outline, sc_f64x16 x, sc_f64x16 y,
                                sc_rate rate)
{
    int32_t across = (int32_t)sc_rate_width(rate) * (SUBPIXELS / 2),
            down = (int32_t)sc_rate_height(rate) * (SUBPIXELS / 2);
    sc_lane_mask inside = outline->count >= 3 ? SC_ALL_LANES : 0;

    for (uint32_t i = 0; i < outline->count; i++) {
        struct edge edge = find_edge(outline, i, -(across + INNER_MARGIN), -(down + INNER_MARGIN));
        sc_f64x16 values = (double)edge.dx * x + (double)edge.dy * y + (double)edge.origin;

        inside &= sc_mask_of(SC_CONVERT(values >= 0, sc_i32x16));
    }
    return inside;
}

sc_lane_mask sc_find_fully_covered(const struct sc_tile *tile, uint32_t vector)
{
    const struct sc_fragment_batch *batch = &tile->batch;
    struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
    struct sc_points offsets = sc_to_fragment_centres(batch->rate);
    struct sc_points centres =
        sc_centres_from(fragments, (struct sc_points){-(tile->x + 0.5f + offsets.x),
                                                      -(tile->y + 0.5f + offsets.y)});
    sc_f64x16 x = SC_CONVERT(centres.x, sc_f64x16) * SUBPIXELS,
              y = SC_CONVERT(centres.y, sc_f64x16) * SUBPIXELS;
    uint32_t lanes = batch->shape == SC_SHAPE_BLOCK ? SC_ALL_LANES : SC_QUARTER_LANES, inside = 0;

    if (!(batch->draw->flags & SC_RASTER_OUTLINED))
        return 0;
    for (size_t i = 0; i < sc_stamps_per_vector(batch->shape); i++)
        inside |= lanes << 4 * i &
                  find_inside(sc_outline_of(&batch->setups->triangles[fragments.triangles[i]]), x,
                              y, batch->rate);
    return inside;
}
