#include "raster/implicit_samples.h"

#include "raster/pictures.h"
#include "raster/resolve.h"

struct sc_kept_samples {
    sc_lane_mask split[SC_TILE_BLOCKS];
    struct sc_plane planes[];
};

static size_t size_of_planes(const struct sc_target *layout)
{
    return sizeof(struct sc_plane) * layout->samples * layout->words;
}

bool sc_recall_implicit_samples(struct sc_tile *tile, uint32_t target)
{
    const struct sc_kept_samples *kept = tile->kept_samples ? tile->kept_samples[target] : NULL;

    if (!kept)
        return false;
    memcpy(sc_tile_planes(tile, target, 0), kept->planes,
           size_of_planes(&tile->pass->targets[target]));
    if (target < SC_MAX_COLOR_ATTACHMENTS)
        memcpy(tile->split[target], kept->split, sizeof(kept->split));
    return true;
}

static void keep_samples(struct sc_tile *tile, uint32_t target)
{
    size_t size = size_of_planes(&tile->pass->targets[target]);
    struct sc_kept_samples *kept = tile->kept_samples[target];

    if (!kept)
        kept = tile->kept_samples[target] = sc_raster_allocate(sizeof(*kept) + size);
    if (!kept) {
        tile->out_of_memory = true;
        return;
    }
    memcpy(kept->planes, sc_tile_planes(tile, target, 0), size);
    if (target < SC_MAX_COLOR_ATTACHMENTS)
        memcpy(kept->split, tile->split[target], sizeof(kept->split));
}

void sc_repeat_first_sample(struct sc_tile *tile, uint32_t target)
{
    if (target < SC_MAX_COLOR_ATTACHMENTS) {
        memset(tile->split[target], 0, sizeof(tile->split[target]));
        return;
    }
    for (uint32_t sample = 1; sample < tile->pass->targets[target].samples; sample++)
        *sc_tile_planes(tile, target, sample) = *sc_tile_planes(tile, target, 0);
}

void sc_store_implicit_samples(struct sc_tile *tile, uint32_t target, struct sc_box box)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    struct sc_plane *planes = sc_tile_planes(tile, target, 0), first_sample[4];

    if (!tile->pass->flush.last)
        keep_samples(tile, target);
    memcpy(first_sample, planes, layout->words * sizeof(*planes));
    sc_resolve_target(tile, target);
    sc_store_picture(tile, &layout->attachment->surface, 0, planes, box);
    memcpy(planes, first_sample, layout->words * sizeof(*planes));
}
