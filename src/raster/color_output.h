/* Writing the shader's colours to the tile. */
#pragma once

#include "raster/tile.h"

/* Combines the live samples of the batch that has just been shaded with one attachment. */
void sc_write_colors(struct sc_tile *tile, const struct sc_color_writer *writer)
    SC_PER_ISA(sc_write_colors);
