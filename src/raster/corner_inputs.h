/* The inputs of a fragment shader that are arrayed by vertex, and not interpolated. */
#pragma once

#include "raster/tile.h"

/* Fills and sets the `vertex_inputs` of the batch's call. */
void sc_fill_corner_inputs(struct sc_tile *tile) SC_PER_ISA(sc_fill_corner_inputs);
