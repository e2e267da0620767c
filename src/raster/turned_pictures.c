#include "raster/turned_pictures.h"

#include "format/words.h"
#include "scoria/sparse.h"

void sc_copy_turned_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                            uint32_t sample, struct sc_plane *planes, struct sc_box box,
                            bool storing)
{
    uint32_t bytes = surface->block_bytes, word_count = sc_divide_up(bytes, 4);

    for (int32_t block = 0; block < SC_TILE_BLOCKS; block++) {
        int32_t x = block % SC_BLOCKS_ACROSS * SC_BLOCK_SIZE,
                y = block / SC_BLOCKS_ACROSS * SC_BLOCK_SIZE;
        union sc_row words[4] = {0};

        if (x > box.right || y > box.bottom || x + SC_BLOCK_SIZE <= box.left ||
            y + SC_BLOCK_SIZE <= box.top)
            continue;
        for (uint32_t i = 0; storing && i < word_count; i++)
            words[i] = planes[i].blocks[block];
        SC_FOR_EACH_BIT (lane, tile->area.masks[block]) {
            VkOffset2D at = sc_turn_pixel(&tile->pass->turn, tile->x + x + SC_LANE_X[lane],
                                          tile->y + y + SC_LANE_Y[lane]);

            /* Only a render area that is not valid leads outside. */
            if ((uint32_t)at.x >= surface->width || (uint32_t)at.y >= surface->height)
                continue;

            uint8_t *texel = sc_surface_texel(surface, at.x, at.y, tile->layer, sample);

            if (storing && !sc_is_unbound(texel))
                sc_store_lane(texel, bytes, lane, words);
            else if (!storing)
                sc_load_lane(texel, bytes, lane, words);
        }
        for (uint32_t i = 0; !storing && i < word_count; i++)
            planes[i].blocks[block] = words[i];
    }
}
