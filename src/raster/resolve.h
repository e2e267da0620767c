/* Operations across the samples of a tile's pixels. */
#pragma once

#include "raster/tile.h"

/* Gives every sample of a colour its value, in the blocks that `box` touches. */
void sc_expand_samples(struct sc_tile *tile, uint32_t target, struct sc_box box)
    SC_PER_ISA(sc_expand_samples);

/* The pixels of a block in which some sample's planes differ from the first's. */
sc_lane_mask sc_differing_samples(const struct sc_tile *tile, uint32_t target, uint32_t block)
    SC_PER_ISA(sc_differing_samples);

/* Leaves the resolved texels in the planes of sample 0. */
void sc_resolve_target(struct sc_tile *tile, uint32_t target) SC_PER_ISA(sc_resolve_target);
