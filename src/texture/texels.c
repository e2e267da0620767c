#include "texture/texels.h"

#include "format/bc1_to_bc5.h"
#include "texture/block_cache.h"

static void set_lane(union sc_row words[4], int lane, const uint8_t *texel, uint32_t bytes)
{
    uint32_t copy[4] = {0};

    if (bytes == sizeof(uint32_t))
        memcpy(copy, texel, sizeof(uint32_t));
    else
        memcpy(copy, texel, bytes);
    for (uint32_t i = 0; i * 4 < bytes; i++)
        ((uint32_t *)&words[i])[lane] = copy[i];
}

/* `levels` is indexed by the position's level. */
static void load_lane_by_lane(const struct sc_surface *levels,
                              const struct sc_texel_position *position, union sc_row words[4])
{
    for (int lane = 0; lane < SC_LANES; lane++) {
        const struct sc_surface *level = &levels[position->level[lane]];

        set_lane(words, lane,
                 sc_surface_texel(level, position->x[lane], position->y[lane],
                                  position->slice[lane], position->sample[lane]),
                 level->block_bytes);
    }
}

/* Exact for any coordinate inside an image, and any size of block. */
static sc_i32x16 divide_by_block(sc_i32x16 coordinate, uint32_t size)
{
    return (sc_i32x16)((sc_u32x16)coordinate * (uint32_t)sc_divide_up(1 << 18, size) >> 18);
}

static void load_compressed(const struct sc_view *view, const struct sc_texel_position *position,
                            union sc_row words[4])
{
    const struct sc_format *format = view->format;
    struct sc_block_cache *cache = sc_block_cache();
    int32_t width = format->block_width, height = format->block_height,
            bytes = view->texel_format->block_bytes;
    sc_i32x16 column = divide_by_block(position->x, width),
              row = divide_by_block(position->y, height);
    sc_i32x16 inside =
        ((position->y - row * height) * width + position->x - column * width) * bytes;
    sc_u32x16 slot = sc_block_slot(view, column, row, position->level);
    bool small = view->small_blocks;
    const uint8_t *last_block = NULL, *texels = NULL;

    for (int lane = 0; lane < SC_LANES; lane++) {
        const uint8_t *block = sc_surface_texel(&view->levels[position->level[lane]], column[lane],
                                                row[lane], position->slice[lane], 0);

        if (!texels || block != last_block)
            texels = small ? sc_small_block(cache, format, block, slot[lane])
                           : sc_large_block(cache, format, block, slot[lane]);
        last_block = block;
        set_lane(words, lane, texels + inside[lane], bytes);
    }
}

static sc_u32x16 load_simple(const struct sc_view *view, const struct sc_texel_position *position)
{
    struct sc_texel_position block = {position->x >> 2, position->y >> 2, position->slice,
                                      position->level};
    uint32_t bytes = view->format->block_bytes;
    union sc_row words[4];

    sc_gather_texels(view->levels[0].base, view->last_word, sc_texel_offset(view, &block, bytes),
                     bytes, words);
    return sc_decode_own_texels(view->format, words,
                                (sc_u32x16)((position->x & 3) | position->y << 2));
}

void sc_load_texels(const struct sc_view *view, const struct sc_texel_position *position,
                    union sc_row words[4])
{
    const struct sc_surface *first = &view->levels[0];

    if (sc_has_simple_blocks(view->format) && view->compact)
        words[0].u = load_simple(view, position);
    else if (sc_format_is_compressed(view->format))
        load_compressed(view, position, words);
    else if (view->compact)
        sc_gather_texels(first->base, view->last_word,
                         sc_texel_offset(view, position, first->block_bytes), first->block_bytes,
                         words);
    else
        load_lane_by_lane(view->levels, position, words);
}

void sc_load_surface_texels(const struct sc_surface *surface,
                            const struct sc_texel_position *position, union sc_row words[4])
{
    uint64_t span = surface->slices * surface->slice_pitch;
    int32_t bytes = surface->block_bytes;

    if (span > INT32_MAX) {
        struct sc_texel_position in_first_level = *position;

        in_first_level.level = 0;
        load_lane_by_lane(surface, &in_first_level, words);
        return;
    }

    sc_i32x16 offsets =
        position->slice * (int32_t)surface->slice_pitch +
        sc_column_offset(surface->tiled, position->x, bytes) +
        sc_row_offset(surface->tiled, position->y, (int32_t)surface->row_pitch, bytes);
    sc_gather_texels(surface->base, span - sizeof(uint32_t), offsets, bytes, words);
}
