#include "raster/resolve.h"

#include "base/quarters.h"
#include "format/pack.h"

void sc_expand_samples(struct sc_tile *tile, uint32_t target, struct sc_box box)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    const sc_lane_mask *split = tile->split[target];
    struct sc_plane *planes = sc_tile_planes(tile, target, 0);

    for (uint32_t i = layout->words; i < layout->samples * layout->words; i++) {
        const struct sc_plane *first = &planes[i % layout->words];

        for (int32_t row = box.top / SC_BLOCK_SIZE; row <= box.bottom / SC_BLOCK_SIZE; row++) {
            for (int32_t column = box.left / SC_BLOCK_SIZE; column <= box.right / SC_BLOCK_SIZE;
                 column++) {
                uint32_t block = row * SC_BLOCKS_ACROSS + column;

                sc_merge_row(&planes[i].blocks[block], first->blocks[block].u, ~split[block]);
            }
        }
    }
}

sc_lane_mask sc_differing_samples(const struct sc_tile *tile, uint32_t target, uint32_t block)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    const struct sc_plane *planes = sc_tile_planes(tile, target, 0);
    sc_u32x16 differences = 0;

    for (uint32_t i = layout->words; i < layout->samples * layout->words; i++)
        differences |= planes[i].blocks[block].u ^ planes[i - layout->words].blocks[block].u;
    return sc_mask_of(differences != 0);
}

static bool is_unorm8(const struct sc_format *format)
{
    return format->numeric == SC_UNORM && format->channels[0].bits == 8;
}

/* Sums the even bytes and the odd ones, each in 16 bits. */
static void average_bytes(const struct sc_target *layout, struct sc_plane *planes, uint32_t block,
                          sc_lane_mask mask)
{
    const uint32_t even_bytes = 0x00ff00ff, shift = __builtin_ctz(layout->samples);
    sc_u32x16 even = layout->samples / 2 * 0x00010001, odd = even;

    for (uint32_t sample = 0; sample < layout->samples; sample++) {
        even += planes[sample].blocks[block].u & even_bytes;
        odd += planes[sample].blocks[block].u >> 8 & even_bytes;
    }
    sc_merge_row(&planes->blocks[block],
                 (even >> shift & even_bytes) | (odd >> shift & even_bytes) << 8, mask);
}

static void average_values(const struct sc_target *layout, struct sc_plane *planes, uint32_t block,
                           sc_lane_mask mask)
{
    union sc_row sum[4] = {0}, texel[4], words[4];

    for (uint32_t sample = 0; sample < layout->samples; sample++) {
        for (uint32_t i = 0; i < layout->words; i++)
            words[i] = planes[sample * layout->words + i].blocks[block];
        sc_unpack(layout->format, words, texel);
        for (int i = 0; i < 4; i++)
            sum[i].f += texel[i].f * (1.0f / layout->samples);
    }
    sc_pack(layout->format, sum, words);
    for (uint32_t i = 0; i < layout->words; i++)
        sc_merge_row(&planes[i].blocks[block], words[i].u, mask);
}

/* A pixel whose samples are equal keeps their bits, whether or not it happens to be split. */
static void average_samples(struct sc_tile *tile, uint32_t target)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    struct sc_plane *planes = sc_tile_planes(tile, target, 0);

    for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++) {
        sc_lane_mask mask = target < SC_MAX_COLOR_ATTACHMENTS ? tile->split[target][block]
                                                              : tile->area.masks[block];

        if (mask && is_unorm8(layout->format))
            average_bytes(layout, planes, block, mask);
        else if (mask)
            average_values(layout, planes, block, mask & sc_differing_samples(tile, target, block));
    }
}

/* Of depth or stencil, whose codes are in order when read as floats. */
static void take_extreme(struct sc_tile *tile, uint32_t target, bool greatest)
{
    struct sc_plane *planes = sc_tile_planes(tile, target, 0);

    for (uint32_t sample = 1; sample < tile->pass->targets[target].samples; sample++) {
        for (uint32_t block = 0; block < SC_TILE_BLOCKS; block++) {
            sc_f32x16 value = planes[sample].blocks[block].f, so_far = planes->blocks[block].f;

            planes->blocks[block].f = greatest ? sc_max(value, so_far) : sc_min(value, so_far);
        }
    }
}

void sc_resolve_target(struct sc_tile *tile, uint32_t target)
{
    const struct sc_target *layout = &tile->pass->targets[target];
    VkResolveModeFlagBits mode = layout->attachment->resolve_mode;

    if (layout->samples == 1)
        return;
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT && !sc_format_is_integer(layout->format))
        average_samples(tile, target);
    else if (mode == VK_RESOLVE_MODE_MIN_BIT || mode == VK_RESOLVE_MODE_MAX_BIT)
        take_extreme(tile, target, mode == VK_RESOLVE_MODE_MAX_BIT);
}
