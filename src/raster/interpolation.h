/* The inputs of the fragment shader: values of the vertices, and the built-ins. */
#pragma once

#include "raster/tile.h"

/* Fills the batch's input rows, for helper lanes too, and its call's `interpolate`. */
void sc_interpolate_batch(struct sc_tile *tile) SC_PER_ISA(sc_interpolate_batch);

/* How much of each pixel of a vector a smooth line covers. */
sc_f32x16 sc_interpolate_smoothing(const struct sc_fragment_batch *batch, uint32_t vector)
    SC_PER_ISA(sc_interpolate_smoothing);
