/* Coverage: from edge functions to stamps. */
#pragma once

#include "raster/setup.h"

/*
 * Adds the stamps of the triangles in `lanes` to the queue, in order, until it holds `limit` or
 * more. Returns the lanes that are left. The queue has room for SC_TILE_BLOCKS past the limit.
 */
sc_lane_mask sc_cover_triangles(struct sc_tile *tile, const struct sc_raster_draw *draw,
                                const struct sc_group *group, sc_lane_mask lanes, uint32_t limit)
    SC_PER_ISA(sc_cover_triangles);
