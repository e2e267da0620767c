#include "raster/attachments.h"

#include "format/pack.h"
#include "raster/fragments.h"
#include "raster/implicit_samples.h"
#include "raster/pictures.h"
#include "raster/resolve.h"

static bool is_color(uint32_t target)
{
    return target < SC_MAX_COLOR_ATTACHMENTS;
}

/* A colour that is the same in all samples needs only the first. */
static uint32_t samples_to_clear(const struct sc_tile *tile, uint32_t target)
{
    return is_color(target) ? 1 : tile->pass->targets[target].samples;
}

static void clear_target(struct sc_tile *tile, uint32_t target, const uint32_t words[4])
{
    uint32_t word_count = tile->pass->targets[target].words;
    struct sc_plane *planes = sc_tile_planes(tile, target, 0);

    for (uint32_t i = 0; i < samples_to_clear(tile, target) * word_count; i++) {
        sc_u32x16 value = words[i % word_count];

        for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++)
            planes[i].blocks[block].u = value;
    }
    if (is_color(target))
        memset(tile->split[target], 0, sizeof(tile->split[target]));
    tile->loaded |= 1 << target;
    tile->changed |= 1 << target;
}

static void read_target(struct sc_tile *tile, uint32_t target)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    bool padded = layout->format->format == VK_FORMAT_X8_D24_UNORM_PACK32;
    uint32_t samples = layout->attachment->surface.samples;

    tile->loaded |= 1 << target;
    if (samples < layout->samples && sc_recall_implicit_samples(tile, target))
        return;
    for (uint32_t sample = 0; sample < samples; sample++) {
        struct sc_plane *planes = sc_tile_planes(tile, target, sample);

        sc_load_picture(tile, &layout->attachment->surface, sample, planes);
        for (uint32_t block = 0; padded && block < SC_TILE_BLOCKS; block++)
            planes->blocks[block].u &= sc_low_bits(layout->format->channels[0].bits);
    }
    if (samples < layout->samples)
        sc_repeat_first_sample(tile, target);
    for (uint32_t block = 0; is_color(target) && samples > 1 && block < SC_TILE_BLOCKS; block++)
        tile->split[target][block] =
            sc_differing_samples(tile, target, block) & tile->area.masks[block];
}

void sc_load_targets(struct sc_tile *tile, uint32_t targets)
{
    SC_FOR_EACH_BIT (target, targets & tile->pass->present & ~tile->loaded) {
        if (tile->to_clear >> target & 1)
            clear_target(tile, target, tile->pass->targets[target].clear_words);
        else
            read_target(tile, target);
    }
}

static void store_target(struct sc_tile *tile, uint32_t target, struct sc_box box)
{
    const struct sc_target *layout = &tile->pass->targets[target];

    if (tile->pass->implicit >> target & 1) {
        sc_store_implicit_samples(tile, target, box);
        return;
    }
    if (is_color(target) && layout->samples > 1)
        sc_expand_samples(tile, target, box);
    for (uint32_t sample = 0; sample < layout->samples; sample++)
        sc_store_picture(tile, &layout->attachment->surface, sample,
                         sc_tile_planes(tile, target, sample), box);
}

void sc_store_targets(struct sc_tile *tile, uint32_t targets)
{
    SC_FOR_EACH_BIT (target, targets & tile->changed)
        store_target(tile, target, tile->area.box);
    tile->changed &= ~targets;
}

void sc_store_batch(struct sc_tile *tile)
{
    const struct sc_fragment_batch *batch = &tile->batch;
    struct sc_box box = {SC_TILE_SIZE, SC_TILE_SIZE, 0, 0};

    for (size_t i = 0; i < batch->call.vector_count * sc_stamps_per_vector(batch->shape); i++) {
        int32_t block = batch->stamps[i].quad / 4;
        int32_t x = block % SC_BLOCKS_ACROSS * SC_BLOCK_SIZE,
                y = block / SC_BLOCKS_ACROSS * SC_BLOCK_SIZE;

        box = (struct sc_box){SC_MIN(box.left, x), SC_MIN(box.top, y), SC_MAX(box.right, x),
                              SC_MAX(box.bottom, y)};
    }
    SC_FOR_EACH_BIT (target, batch->draw->state->targets_written)
        store_target(tile, target, box);
}

static void clear_region(struct sc_tile *tile, uint32_t target, const uint32_t words[4],
                         const struct sc_region *region)
{
    uint32_t word_count = tile->pass->targets[target].words;
    struct sc_plane *planes = sc_tile_planes(tile, target, 0);

    sc_load_targets(tile, 1 << target);
    for (uint32_t i = 0; i < samples_to_clear(tile, target) * word_count; i++) {
        sc_u32x16 value = words[i % word_count];

        for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++)
            sc_merge_row(&planes[i].blocks[block], value, region->masks[block]);
    }
    for (uint32_t block = 0; is_color(target) && block < SC_TILE_BLOCKS; block++)
        tile->split[target][block] &= ~region->masks[block];
    tile->changed |= 1 << target;
}

void sc_clear_box(struct sc_tile *tile, const VkClearAttachment *clear, struct sc_box box)
{
    uint32_t targets = 0;
    struct sc_region region;

    if (clear->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT && is_color(clear->colorAttachment))
        targets |= 1 << clear->colorAttachment;
    if (clear->aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
        targets |= 1 << SC_DEPTH_TARGET;
    if (clear->aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT)
        targets |= 1 << SC_STENCIL_TARGET;
    sc_region_set(&region, box);

    SC_FOR_EACH_BIT (target, targets & tile->pass->present) {
        uint32_t words[4] = {0};

        sc_pack_clear_value(tile->pass->targets[target].format, &clear->clearValue, words);
        if (memcmp(&box, &tile->area.box, sizeof(box)) == 0)
            clear_target(tile, target, words);
        else
            clear_region(tile, target, words, &region);
    }
}

void sc_finish_targets(struct sc_tile *tile)
{
    const struct sc_pass *pass = tile->pass;
    uint32_t cleared = tile->to_clear & pass->stored;

    /* Nothing has been drawn in these. */
    SC_FOR_EACH_BIT (target, cleared & pass->present & ~tile->loaded & ~pass->resolved) {
        const struct sc_target *layout = &pass->targets[target];

        if (sc_fill_picture(tile, &layout->attachment->surface, layout->clear_words))
            cleared &= ~(1u << target);
    }
    sc_load_targets(tile, cleared | pass->resolved);
    sc_store_targets(tile, pass->stored);
    SC_FOR_EACH_BIT (target, pass->resolved) {
        sc_resolve_target(tile, target);
        sc_store_picture(tile, &pass->targets[target].attachment->resolve, 0,
                         sc_tile_planes(tile, target, 0), tile->area.box);
    }
}
