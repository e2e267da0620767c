/*
 * For a fragment shader that tells the corners of its primitive apart. Barycentrics are values of
 * the vertices like any other, so they survive clipping and hold for points and lines.
 */
#pragma once

#include "geometry/primitive.h"

/* Copies the inputs that are arrayed by vertex to bin memory. False if that has run out. */
bool sc_keep_corner_inputs(struct sc_primitive *primitive);

/* Fills those values of a vertex that say where it lies among the corners, and what they hold. */
void sc_write_barycentrics(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                           uint32_t *values);
