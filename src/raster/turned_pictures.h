/* What pictures.h does, under a render pass transform. It goes texel by texel. */
#pragma once

#include "raster/tile.h"

void sc_copy_turned_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                            uint32_t sample, struct sc_plane *planes, struct sc_box box,
                            bool storing);
