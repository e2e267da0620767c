/* Turns each kind of primitive into binned triangles. */
#pragma once

#include "geometry/primitive.h"

/* Draws filled triangles, 16 at a time. Returns the primitives that left clipping. */
uint32_t sc_draw_triangles(struct sc_geometry_worker *worker,
                           const struct sc_projection *projection) SC_PER_ISA(sc_draw_triangles);

/* True for points and rectangular lines that need nothing of their own but vertices. */
bool sc_are_plain_quadrilaterals(const struct sc_queued_draw *draw,
                                 const struct sc_primitives *primitives)
    SC_PER_ISA(sc_are_plain_quadrilaterals);

/* Draws those, 16 at a time. Returns the primitives that left clipping. */
uint32_t sc_draw_quadrilaterals(struct sc_geometry_worker *worker,
                                const struct sc_projection *projection)
    SC_PER_ISA(sc_draw_quadrilaterals);

/* Clips and draws any one primitive. Returns the primitives that left clipping. */
uint32_t sc_draw_primitive(struct sc_geometry_worker *worker,
                           const struct sc_projection *projection, uint32_t index);

/* Clips, culls and draws a triangle in any polygon mode. Returns how many left clipping. */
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

static inline float sc_line_width(const struct sc_primitive_state *state)
{
    return state->line_width > 1 ? SC_MIN(state->line_width, SC_MAX_LINE_WIDTH) : 1;
}

/* Whether triangles of a facing are culled. */
static inline bool sc_culls(const struct sc_primitive_state *state, bool back_facing)
{
    return state->cull_mode & (back_facing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);
}
