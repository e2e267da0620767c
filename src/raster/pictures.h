/* Copying one sample of the render area between a surface and a plane for each word. */
#pragma once

#include "raster/tile.h"

void sc_load_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                     struct sc_plane *planes) SC_PER_ISA(sc_load_picture);

/* Only the blocks that `box` touches. */
void sc_store_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                      struct sc_plane *planes, struct sc_box box) SC_PER_ISA(sc_store_picture);

/* Gives all of the render area one texel, without planes. False if it can't, and has done nothing.
 */
bool sc_fill_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                     const void *texel) SC_PER_ISA(sc_fill_picture);
