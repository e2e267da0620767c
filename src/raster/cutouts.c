#include "raster/cutouts.h"

/* Adds the pixels of a rectangle of the framebuffer to a mask for each block. */
static void add_rectangle(const struct sc_tile *tile, VkRect2D rectangle, sc_lane_mask *masks)
{
    struct sc_region region;

    sc_region_set(&region, sc_tile_clip(tile, rectangle, tile->area.box));
    for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++)
        masks[block] |= region.masks[block];
}

void sc_find_uncut_pixels(struct sc_tile *tile, const struct sc_cutouts *cutouts)
{
    sc_lane_mask inside[SC_TILE_BLOCKS] = {0}, excluded[SC_TILE_BLOCKS] = {0};

    for (uint32_t i = 0; i < cutouts->count; i++)
        add_rectangle(tile, cutouts->rectangles[i], inside);
    add_rectangle(tile, cutouts->excluded, excluded);
    for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++)
        tile->uncut[block] =
            (cutouts->is_inclusive ? inside[block] : ~inside[block]) & ~excluded[block];
}

void sc_cut_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
{
    struct sc_stamp_queue *queue = &tile->queue;

    for (uint32_t i = first; i < queue->stamp_count; i++) {
        sc_lane_mask uncut = tile->uncut[queue->stamps[i].quad / 4];

        queue->stamps[i].mask &= uncut;
        if (draw->state->samples > 1) {
            queue->samples[i].live &= uncut;
            queue->samples[i].rasterized &= uncut;
        }
    }
}
