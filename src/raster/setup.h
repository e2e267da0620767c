/* Triangle set-up: from vertices to edge functions and planes, with a triangle in each lane. */
#pragma once

#include "raster/tile.h"

/*
 * The centre of the tile's pixel (x, y) is inside an edge if dx * x + dy * y + origin is not
 * negative. That is exact, and includes the top-left rule. `fraction` holds the SC_SUBPIXEL_BITS
 * below `origin`, which only samples off the centre need.
 */
struct sc_edges {
    union sc_row dx, dy, origin, fraction;
};

struct sc_triangle_group {
    struct sc_edges edges[3];
    /* The vertices' extremes, in subpixels from the centre of the tile's first pixel. */
    sc_i32x16 min_x, min_y, max_x, max_y;
    sc_lane_mask with_area, with_perspective;

    /* From sc_bound_triangles: the pixels that may be covered, as in a struct sc_box. */
    union sc_row left, top, right, bottom;
};

/* Of the 16 triangles past the end of the queue's setups. It fills in the rest of those too. */
void sc_set_up_triangles(struct sc_tile *tile, struct sc_triangle_group *group)
    SC_PER_ISA(sc_set_up_triangles);

/* Whether the samples of a pixel are tested against the edges each on its own. */
static inline bool sc_draw_covers_samples(const struct sc_raster_draw *draw)
{
    return draw->state->samples > 1 && !(draw->flags & SC_RASTER_WHOLE_PIXELS);
}

/* Sets the group's bounds for one draw, and returns those of `lanes` that may cover something. */
SC_INLINE sc_lane_mask sc_bound_triangles(struct sc_triangle_group *group,
                                          const struct sc_raster_draw *draw, struct sc_box scissor,
                                          sc_lane_mask lanes)
{
    int32_t reach = sc_draw_covers_samples(draw)
                        ? SC_SAMPLE_REACH << (SC_SUBPIXEL_BITS - SC_SAMPLE_GRID_BITS)
                        : 0;
    int32_t before = (1 << SC_SUBPIXEL_BITS) - 1 - reach;
    int32_t after = reach - 1; /* A point on a right or bottom extreme is never inside. */

    group->left.i =
        SC_VECTOR_MAX((group->min_x + before) >> SC_SUBPIXEL_BITS, (sc_i32x16)scissor.left);
    group->top.i =
        SC_VECTOR_MAX((group->min_y + before) >> SC_SUBPIXEL_BITS, (sc_i32x16)scissor.top);
    group->right.i =
        SC_VECTOR_MIN((group->max_x + after) >> SC_SUBPIXEL_BITS, (sc_i32x16)scissor.right);
    group->bottom.i =
        SC_VECTOR_MIN((group->max_y + after) >> SC_SUBPIXEL_BITS, (sc_i32x16)scissor.bottom);
    return lanes & group->with_area &
           sc_mask_of((group->left.i <= group->right.i) & (group->top.i <= group->bottom.i));
}
