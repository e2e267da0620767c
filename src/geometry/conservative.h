/*
 * Conservative rasterization. A primitive is binned whole, as an outline and one triangle in its
 * plane: cut into several, it would cover the pixels along each cut twice, or not at all.
 */
#pragma once

#include "geometry/primitive.h"

/*
 * Bins the hull of a shape's first `count` vertices, in any order. If it has no area, all its
 * fragments take the values of vertex `provoking`.
 */
void sc_bin_outline(const struct sc_primitive *primitive, const struct sc_shape *shape,
                    uint32_t count, uint32_t provoking);
