/* Turns each kind of primitive into binned triangles. */
#pragma once

#include "geometry/primitive.h"

/* Draws filled triangles, 16 at a time. Returns the primitives that left clipping. */
uint32_t sc_draw_triangles(struct sc_worker *worker, const struct sc_projection *projection)
    SC_PER_ISA(sc_draw_triangles);

/* Clips, culls and draws a triangle in any polygon mode. Returns the triangles that left clipping.
 */
uint32_t sc_draw_polygon(struct sc_primitive *primitive);

/* Draws a clipped line, and advances the worker's stipple counter. */
void sc_draw_line(const struct sc_primitive *primitive, const struct sc_screen_vertex *from,
                  const struct sc_screen_vertex *to);

void sc_draw_point(const struct sc_primitive *primitive, const struct sc_screen_vertex *centre);

/* The depth bias of a polygon, from three of its vertices. */
float sc_depth_bias(const struct sc_primitive_state *state, const struct sc_raster_vertex *a,
                    const struct sc_raster_vertex *b, const struct sc_raster_vertex *c);

static inline bool sc_has_depth_bias(const struct sc_primitive_state *state)
{
    return state->depth_bias_enable && (state->depth_bias.constant || state->depth_bias.slope);
}

/* Whether triangles of a facing are culled. */
static inline bool sc_culls(const struct sc_primitive_state *state, bool back_facing)
{
    return state->cull_mode & (back_facing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);
}
