/* Flat inputs that a shader takes as scalars: see SC_INTERPOLATE_SHARED. */
#pragma once

#include "raster/tile.h"

/*
 * Sets those inputs of the batch from the stamp `first` of the queue. Returns the first stamp after
 * it whose triangle has other values, or `end`.
 */
uint32_t sc_share_inputs(struct sc_tile *tile, uint32_t first, uint32_t end);
