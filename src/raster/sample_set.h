/* Sets of the samples of a tile, which tell when stamps overlap. */
#pragma once

#include "raster/tile.h"

/* Draws with one sample use `pixels`. */
union sc_sample_set {
    sc_lane_mask pixels[SC_TILE_BLOCKS];
    sc_sample_masks samples[SC_TILE_BLOCKS];
};

SC_INLINE void sc_empty_set(union sc_sample_set *set, bool multisampled)
{
    memset(set, 0, multisampled ? sizeof(set->samples) : sizeof(set->pixels));
}

/* Adds a stamp's samples to the set. True if one of them was there already. */
SC_INLINE bool sc_claim_samples(union sc_sample_set *set, const struct sc_stamp_queue *queue,
                                size_t index, bool by_sample)
{
    size_t block = queue->stamps[index].quad / 4;

    if (by_sample) {
        sc_sample_masks before = set->samples[block], live = queue->samples[index].live;

        set->samples[block] = before | live;
        return sc_any_sample(before & live);
    }

    sc_lane_mask before = set->pixels[block], mask = queue->stamps[index].mask;

    set->pixels[block] = before | mask;
    return before & mask;
}
