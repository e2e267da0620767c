/* Coverage: from edge functions to stamps. */
#pragma once

#include "raster/setup.h"

/* Room that the queue needs past the limit: a triangle's stamps, and what is written after. */
#define SC_COVERAGE_SLACK (SC_TILE_BLOCKS + SC_LANES)

/*
 * Adds the stamps of the triangles in `lanes` to the queue, in order, until it may hold `limit`
 * or more. Some may be empty. Returns the lanes that are left.
 */
sc_lane_mask sc_cover_triangles(struct sc_tile *tile, const struct sc_raster_draw *draw,
                                const struct sc_triangle_group *group, sc_lane_mask lanes,
                                uint32_t limit) SC_PER_ISA(sc_cover_triangles);
