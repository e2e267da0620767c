/* Conservative rasterization: whole pixels against the outline of a primitive. */
#pragma once

#include "raster/fragments.h"

/* Writes the stamps of one of the queue's triangles, at most one a block, and returns how many. */
size_t sc_cover_outline(struct sc_tile *tile, uint32_t triangle, struct sc_stamp *stamps)
    SC_PER_ISA(sc_cover_outline);

/* The lanes of a vector of the batch whose fragments lie wholly inside: FullyCoveredEXT. */
sc_lane_mask sc_find_fully_covered(const struct sc_tile *tile, uint32_t vector)
    SC_PER_ISA(sc_find_fully_covered);
