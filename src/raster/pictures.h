/* Copying one sample of the render area between a surface and a plane for each word. */
#pragma once

#include "raster/tile.h"

void sc_load_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                     struct sc_plane *planes) SC_PER_ISA(sc_load_picture);

/* Only the blocks that `box` touches. */
void sc_store_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                      struct sc_plane *planes, struct sc_box box) SC_PER_ISA(sc_store_picture);
