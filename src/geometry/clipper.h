/*
 * Clips one primitive and projects what is left.
 *
 * An edge that two primitives share is cut at the same place in both, and so is an edge whose clip
 * distances are negated: there are no cracks and no overlaps.
 */
#pragma once

#include "geometry/primitive.h"

struct sc_clipped {
    uint32_t count; /* Zero if nothing is left, or a corner is not finite. */
    struct sc_screen_vertex vertices[SC_MAX_CLIPPED_VERTICES];
};

/* Filled triangles need only stay in the guard band, as the scissor cuts them at the viewport. */
enum sc_clip_sides { SC_TO_GUARD_BAND, SC_TO_VIEW_VOLUME };

/* The ends of a line keep their order. */
void sc_clip(const struct sc_primitive *primitive, enum sc_clip_sides sides,
             struct sc_clipped *clipped);
