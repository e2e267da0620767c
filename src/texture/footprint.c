#include "texture/footprint.h"

void sc_load_compressed_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                                  int taps, sc_lane_mask active, union sc_row words[4][2])
{
    sc_u16x32 blocks;

    if (sc_has_small_blocks(view) && sc_find_windows(footprint, active, &blocks)) {
        sc_load_windows(view, footprint, blocks, sc_block_cache(), words);
        return;
    }
    for (int tap = 0; tap < taps; tap++) {
        struct sc_texel_position position = {
            .x = sc_pair_low(footprint->texels[tap & 1] & footprint->mask),
            .y = sc_pair_high(footprint->texels[tap >> 1] & footprint->mask),
            .slice = footprint->layer,
            .level = footprint->level,
        };
        union sc_row loaded[4];

        sc_load_texels(view, &position, loaded);
        memcpy(words[tap], loaded, sizeof(words[tap]));
    }
}
