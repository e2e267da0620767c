/* Discard rectangles and the exclusive scissor, which take pixels out of stamps. */
#pragma once

#include "raster/tile.h"

/* Sets the tile's `uncut`. */
void sc_find_uncut_pixels(struct sc_tile *tile, const struct sc_cutouts *cutouts);

/* Leaves only those pixels in the queue's stamps from `first` on. */
void sc_cut_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first);
